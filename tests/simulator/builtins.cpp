// The functions of the runtime that device code calls: printf, and the failure of an assertion.
#include <cstdio>
#include <cstring>

#include "decoder.hpp"
#include "memory.hpp"

namespace ptxsim {
namespace {

/// The argument of a call to a function of the runtime.
u64 argument(Warp& warp, const Instruction& in, int lane, int index) {
  u64 value;
  std::memcpy(&value,
              &warp.frames[lane * warp.launch->program->frame_bytes + warp[in.from[index]][lane]],
              8);
  return value;
}

const char* host_view(Warp& warp, int lane, u64 address) {
  if (address >> 56 != kLocal) return at<const char>(memory().bytes_of(address));
  return &warp.frames[lane * warp.launch->program->frame_bytes + u32(address)];
}

void print(Warp& warp, const Instruction& in) {
  for (const int lane : Lanes{warp.mask}) {
    const std::string pattern = host_view(warp, lane, argument(warp, in, lane, 0));
    for (u64 at = 0, used = 0; at < pattern.size(); ++at) {
      const bool escape = pattern[at] == '%';
      at += escape;
      if (!escape || pattern[at] == '%') {
        std::putchar(pattern[at]);
        continue;
      }
      const u64 end = pattern.find_first_of("diuxXocpsfFeEgGaA", at);
      const std::string field = "%" + pattern.substr(at, end + 1 - at);
      const bool real = std::strchr("fFeEgGaA", field.back()) != nullptr;
      const u64 bytes = real || field.find_first_of("lzps") != field.npos ? 8 : 4;
      u64 value = 0;
      std::memcpy(&value,
                  host_view(warp, lane, argument(warp, in, lane, 1)) + round_up(used, bytes),
                  bytes);
      used = round_up(used, bytes) + bytes;
      if (field.back() == 's') value = reinterpret_cast<u64>(host_view(warp, lane, value));
      real ? std::printf(field.c_str(), std::bit_cast<double>(value))
           : std::printf(field.c_str(), value);
      at = std::min(end, pattern.size());
    }
  }
}

void fail_assertion(Warp& warp, const Instruction& in) {
  const int lane = std::countr_zero(warp.mask);
  warp.fault(
      in, lane,
      format("assertion `%s` failed at %s:%u", host_view(warp, lane, argument(warp, in, lane, 0)),
             host_view(warp, lane, argument(warp, in, lane, 1)), u32(argument(warp, in, lane, 2))));
}

}  // namespace

Handler builtin_function(const std::string& name) {
  return name == "vprintf" ? print : name == "__assertfail" ? fail_assertion : nullptr;
}

}  // namespace ptxsim
