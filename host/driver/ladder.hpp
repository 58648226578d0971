// Chooses the targets of the proof.
//
// The work of a stage-wise search grows steeply with its limit, so a loose upper bound is costly
// and a low target is cheap to refute. After one short try at the final target, targets therefore
// rise from the lower bound, each costing a few times the last, until the final one is in reach.
// Each refuted target is a new lower bound.
#pragma once

#include <cmath>

#include "host/driver/formulation.hpp"

namespace stagewise::detail {

class Ladder {
 public:
  struct Rung {
    std::int64_t target;
    Work allowance;  ///< Give the target up after this much work.
    Work expected;   ///< Zero if there is no estimate.
    bool probe;      ///< Race the formulations on it.
  };

  /// `bound` is the least value not ruled out, `goal` the largest that has to be. `wide` says that
  /// the search will run on a device.
  Rung next(std::int64_t bound, std::int64_t goal, Work spent, bool wide) {
    if (!tried_goal_) return {goal, kQuickWork + spent / 4, 0, false};
    if (bound <= -kInfinity) return {goal, kInfinity, 0, true};
    const auto distance = static_cast<double>(goal - bound + 1);
    first_distance_ = std::max(first_distance_, distance);
    double step = step_ > 0 ? step_ : distance / 4;
    double expected = 0;
    if (rate_ > 0) {
      step = rate_ * distance <= std::log(wide ? kWideLeap : kLeap) && !overreached_
                 ? distance
                 : std::min(step, std::log(kGrowth) / rate_);
      expected = work_ * std::exp(std::min(rate_ * std::max(step, 1.0), 20.0));
    } else if (work_ == 0 && step_ > 0 && !overreached_) {
      // Root preparation alone has refuted every target so far.
      step = distance <= first_distance_ / 5 ? distance : distance / 2;
    }
    if (step > distance * 2 / 3 && !overreached_) step = distance;
    const std::int64_t target =
        step >= distance ? goal : bound - 1 + std::max<std::int64_t>(1, std::llround(step));
    const double patience = (target == goal ? 4 : 1) * (kQuickWork + static_cast<double>(spent) +
                                                        8 * std::max(expected, 4 * work_));
    const auto capped = [](double work) { return static_cast<Work>(std::min(work, 1e18)); };
    return {target, target == bound ? kInfinity : capped(patience), capped(expected),
            work_ < kProbeWork && (target < goal || work_ < kNoiseWork)};
  }

  /// Records that every value from `bound` to `target` was ruled out, by a search of this much
  /// work.
  void refuted(std::int64_t bound, std::int64_t target, Work work) {
    tried_goal_ = true;
    overreached_ = false;
    if (bound <= -kInfinity) return;
    const auto step = static_cast<double>(target - bound + 1);
    const auto now = static_cast<double>(work);
    const bool measurable = work_ > 0 && now >= kNoiseWork;
    rate_ = measurable ? std::max(std::log(now / std::max(work_, kNoiseWork / 32)), 0.5) / step : 0;
    step_ = step * (measurable ? 3 : 1) + 0.5;
    work_ = now;
  }

  void gave_up(std::int64_t bound, std::int64_t target) {
    if (std::exchange(tried_goal_, true) && bound > -kInfinity) {
      step_ = std::max(1.0, static_cast<double>(target - bound + 1) / 3);
      overreached_ = true;
    }
  }

 private:
  static constexpr Work kQuickWork = 3 * kMillisecond;
  static constexpr double kNoiseWork = kMillisecond;
  static constexpr double kProbeWork = 20 * kMillisecond;
  static constexpr double kGrowth = 6;
  /// The final target is taken once it costs at most this many times the last. A leap counts on the
  /// search to find better solutions early, which one as wide as a device's does not.
  static constexpr double kLeap = 150;
  static constexpr double kWideLeap = 20;

  bool tried_goal_ = false;
  bool overreached_ = false;
  double first_distance_ = 0;
  double step_ = 0;
  double rate_ = 0;  ///< The logarithm of the work grows by this for each unit of the target.
  double work_ = 0;
};

}  // namespace stagewise::detail
