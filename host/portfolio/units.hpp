#pragma once

#include "host/support/lists.hpp"
#include "kernels/label.hpp"

namespace stagewise::detail {

/// Relates the numbers that a search works with to those given: `factor` times one, plus `offset`.
/// What is infinite stays so.
struct Units {
  std::int64_t factor = 1;
  std::int64_t offset = 0;

  bool operator==(const Units&) const = default;

  std::int64_t given(std::int64_t number) const {
    if (std::abs(number) >= kInfinity / factor) return number < 0 ? -kInfinity : kInfinity;
    return std::clamp(number * factor + offset, -kInfinity, kInfinity);
  }

  /// The least number that stands for this given one or more.
  std::int64_t up(std::int64_t number) const {
    return std::abs(number) >= kInfinity ? number : divide_up(number - offset, factor);
  }

  /// The largest that stands for it or less.
  std::int64_t down(std::int64_t number) const {
    return std::abs(number) >= kInfinity ? number : -divide_up(offset - number, factor);
  }

  Numbers down(Numbers numbers) const {
    for (std::int64_t& number : numbers) number = down(number);
    return numbers;
  }
};

/// The greatest divisor of `divisor` and of each number less `origin`. Zero if all of those are.
inline std::int64_t common_divisor(const Numbers& numbers, std::int64_t divisor = 0,
                                   std::int64_t origin = 0) {
  for (auto next = numbers.begin(); next != numbers.end() && divisor != 1; ++next)
    divisor = std::gcd(*next - origin, divisor);
  return divisor;
}

/// The numbers' greatest common divisor as a unit, which is never zero.
inline Units common_unit(const Numbers& numbers, std::int64_t divisor = 0,
                         std::int64_t origin = 0) {
  return {std::max<std::int64_t>(1, common_divisor(numbers, divisor, origin)), origin};
}

}  // namespace stagewise::detail
