// The generator of E. Taillard, "Benchmarks for basic scheduling problems" (1993), which also has
// the seeds of his instances.
#pragma once

#include <fmt/format.h>

#include <cstdint>
#include <string>

namespace stagewise::detail {

class Lehmer {
 public:
  explicit Lehmer(int seed) : state_(seed) {}

  int between(int low, int high) {
    constexpr std::int64_t kModulus = 2147483647;
    state_ = state_ * 16807 % kModulus;
    return low + static_cast<int>(state_ * (high - low + 1) / kModulus);
  }

  std::string durations(int rows, int columns) {
    std::string text;
    for (int cell = 1; cell <= rows * columns; ++cell)
      text += fmt::format("{:3}{}", between(1, 99), cell % columns == 0 ? "\n" : "");
    return text;
  }

 private:
  std::int64_t state_;
};

}  // namespace stagewise::detail
