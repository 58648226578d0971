#include "host/driver/target_schedule.hpp"

#include <cmath>
#include <utility>

#include "host/driver/tuning.hpp"
#include "host/support/lists.hpp"

namespace stagewise::detail {

double TargetSchedule::choose_step(double distance, bool on_device) const {
  const TargetTuning& tuning = kTargetTuning;
  const double step = step_ > 0 ? step_ : distance * tuning.first_step_share;
  if (rate_ > 0) {
    const bool goal_in_reach =
        rate_ * distance <= std::log(on_device ? tuning.device_leap : tuning.leap);
    return goal_in_reach && !gave_up_last_ ? distance
                                           : std::min(step, std::log(tuning.growth) / rate_);
  }
  // While root bounds alone refute the targets, the distance is halved.
  if (last_work_ == 0 && step_ > 0 && !gave_up_last_)
    return distance <= first_distance_ * tuning.root_share_for_goal ? distance : distance / 2;
  return step;
}

Target TargetSchedule::next(std::int64_t bound, std::int64_t goal, Work spent, bool on_device) {
  const TargetTuning& tuning = kTargetTuning;
  const auto whole = [](double work) { return static_cast<Work>(std::min(work, 1e18)); };
  if (!tried_goal_) {
    return {goal, tuning.first_try + whole(static_cast<double>(spent) * tuning.first_try_share), 0,
            false};
  }
  if (bound <= -kInfinity) return {goal, kInfinity, 0, true};

  const auto distance = static_cast<double>(goal - bound + 1);
  first_distance_ = std::max(first_distance_, distance);
  double step = choose_step(distance, on_device);
  constexpr double kLargestExponent = 20;
  const double expected =
      rate_ > 0 ? last_work_ * std::exp(std::min(rate_ * std::max(step, 1.0), kLargestExponent))
                : 0;
  if (step > distance * tuning.step_share_for_goal && !gave_up_last_) step = distance;
  const std::int64_t limit =
      step >= distance ? goal : bound - 1 + std::max<std::int64_t>(1, std::llround(step));

  const double allowance = (limit == goal ? tuning.patience : 1) *
                           (static_cast<double>(tuning.first_try + spent) +
                            tuning.overrun * std::max(expected, tuning.patience * last_work_));
  const bool probe = last_work_ < tuning.most_probed_work &&
                     (limit < goal || last_work_ < tuning.least_measured_work);
  const bool far =
      limit < goal && (rate_ == 0 || std::log(last_work_) + rate_ * distance >
                                         std::log(tuning.far_goal * static_cast<double>(spent)));
  // There is no lower target than the bound to fall back on.
  return {limit, limit == bound ? kInfinity : whole(allowance), whole(expected), probe, far};
}

Target TargetSchedule::chosen(std::int64_t limit, bool can_improve, Work spent) {
  const double allowance = kTargetTuning.chosen_share * static_cast<double>(spent);
  return {limit, can_improve ? kTargetTuning.first_try + static_cast<Work>(allowance) : kInfinity,
          0, false};
}

void TargetSchedule::refuted(std::int64_t bound, std::int64_t limit, Work work) {
  const TargetTuning& tuning = kTargetTuning;
  tried_goal_ = true;
  gave_up_last_ = false;
  if (bound <= -kInfinity) return;
  const auto step = static_cast<double>(limit - bound + 1);
  const auto now = static_cast<double>(work);
  const bool measurable = last_work_ > 0 && now >= tuning.least_measured_work;
  // A tiny search before would overstate the growth, and an equal one would promise none.
  const double before = std::max(last_work_, tuning.least_measured_work / 32);
  rate_ = measurable ? std::max(std::log(now / before), 0.5) / step : 0;
  step_ = step * (measurable ? tuning.step_factor : 1) + 0.5;
  last_work_ = now;
}

void TargetSchedule::gave_up(std::int64_t bound, std::int64_t limit) {
  // The first try at the goal is expected to fail, and teaches nothing.
  if (!std::exchange(tried_goal_, true) || bound <= -kInfinity) return;
  step_ = std::max(1.0, static_cast<double>(limit - bound + 1) / kTargetTuning.step_factor);
  gave_up_last_ = true;
}

}  // namespace stagewise::detail
