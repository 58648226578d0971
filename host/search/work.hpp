#pragma once

#include <cstdint>

namespace stagewise::detail {

/// Work is counted, never timed. Each step's cost in work units is a formula of its sizes, scaled
/// so that one core does about a million units in a millisecond. Times are kept in the same unit.
using Work = std::int64_t;
inline constexpr Work kMillionUnits = 1'000'000;
inline constexpr double kWorkInSecond = 1e9;

/// Work done over the time taken, in which later measurements weigh more. It is about the number of
/// cores that the work is worth.
class Speed {
 public:
  void measure(Work work, Work time) {
    work_ = work_ / 2 + static_cast<double>(work);
    time_ = time_ / 2 + static_cast<double>(time);
  }

  double value_or(double unmeasured) const { return time_ > 0 ? work_ / time_ : unmeasured; }

 private:
  double work_ = 0;
  double time_ = 0;
};

}  // namespace stagewise::detail
