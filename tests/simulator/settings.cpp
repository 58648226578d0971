#include "settings.hpp"

namespace ptxsim {

u64 from_environment(const char* name, u64 otherwise) {
  const char* const text = std::getenv((std::string("PTXSIM_") + name).c_str());
  if (text == nullptr) return otherwise;
  char* end = nullptr;
  const u64 number = std::strtoull(text, &end, 10);
  if (end == text || *end != '\0') stop(format("PTXSIM_%s must be a whole number", name));
  return number;
}

Settings& settings() {
  static Settings chosen{from_environment("DEVICES", 1),
                         from_environment("SHUFFLE", 0),
                         from_environment("LARGEST_ALLOCATION", ~u64{0}),
                         from_environment("FAIL_AFTER", 0),
                         from_environment("MEMORY_POOLS", 1) != 0,
                         from_environment("STRICT", 0) != 0,
                         from_environment("FIRST_DEVICE", 0),
                         from_environment("BUSY_DEVICES", 0),
                         from_environment("DRIVER_VERSION", ~u64{0}),
                         from_environment("PEER_COPIES", 1) != 0};
  return chosen;
}

}  // namespace ptxsim
