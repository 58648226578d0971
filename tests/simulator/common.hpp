#pragma once

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>

// Before a loop in which no lane reads what another writes, so that it is vectorised.
#ifdef __clang__
#define PTXSIM_INDEPENDENT_LANES
#else
#define PTXSIM_INDEPENDENT_LANES _Pragma("GCC ivdep")
#endif

namespace ptxsim {

using u8 = std::uint8_t;
using u32 = std::uint32_t;
using u64 = std::uint64_t;
using i64 = std::int64_t;

inline constexpr int kFaultStatus = 70;

/// Ends the process. Nothing that the simulator finds wrong, or cannot do, may be handled away.
[[noreturn]] inline void stop(const std::string& message) {
  std::fflush(stdout);
  std::fprintf(stderr, "ptxsim: FATAL: %s\n", message.c_str());
  std::_Exit(kFaultStatus);
}

template <class... Arguments>
std::string format(const char* pattern, Arguments... arguments) {
  std::string text(std::snprintf(nullptr, 0, pattern, arguments...), ' ');
  std::snprintf(text.data(), text.size() + 1, pattern, arguments...);
  return text;
}

/// The simulator holds addresses as numbers, as a GPU's registers do.
template <class T>
T* at(u64 address) {
  return reinterpret_cast<T*>(address);  // NOLINT(performance-no-int-to-ptr)
}

inline u64 round_up(u64 value, u64 unit) { return (value + unit - 1) / unit * unit; }

}  // namespace ptxsim
