#pragma once

#include <compare>

#include "host/support/lists.hpp"

namespace stagewise::detail {

/// How a local search ranks a schedule: first by its time past the deadlines, then by its value.
struct Score {
  std::int64_t overdue = 0;
  std::int64_t value = 0;

  auto operator<=>(const Score&) const = default;
  bool reaches(std::int64_t bound) const { return *this <= Score{0, bound}; }
};

/// Worse than the score of any schedule.
inline constexpr Score kHopeless{kInfinity + 1, 0};

}  // namespace stagewise::detail
