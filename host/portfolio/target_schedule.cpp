#include "host/portfolio/target_schedule.hpp"

#include <cmath>
#include <utility>

#include "host/search/tuning.hpp"

namespace stagewise::detail {

double TargetSchedule::choose_step(double distance, bool on_gpu) const {
  const TargetTuning& tuning = kTargetTuning;
  const double step = step_ > 0 ? step_ : distance * tuning.first_step_share;
  if (rate_ > 0) {
    const bool goal_in_reach =
        rate_ * distance <= std::log(on_gpu ? tuning.device_leap : tuning.leap);
    return goal_in_reach && !gave_up_last_ ? distance
                                           : std::min(step, std::log(tuning.growth) / rate_);
  }
  // While root bounds alone refute the targets, the distance is halved.
  if (last_work_ == 0 && step_ > 0 && !gave_up_last_)
    return distance <= first_distance_ * tuning.root_share_for_goal ? distance : distance / 2;
  return step;
}

Target TargetSchedule::next(std::int64_t bound, std::int64_t goal, const Outlook& outlook) {
  const TargetTuning& tuning = kTargetTuning;
  const auto spent = static_cast<double>(outlook.spent);
  const auto whole = [](double work) { return static_cast<Work>(std::min(work, 1e18)); };
  if (!tried_goal_)
    return {goal, tuning.first_try + whole(spent * tuning.first_try_share), 0, 0, false};
  if (bound <= -kInfinity) return {goal, kInfinity, 0, 0, true};

  const auto distance = static_cast<double>(goal - bound + 1);
  first_distance_ = std::max(first_distance_, distance);
  // Whether a step of this length is expected to take more than this time.
  const auto outlasts = [&](double step, double time) {
    return rate_ > 0 && std::log(last_work_) + rate_ * step > std::log(time * outlook.speed);
  };
  double step = choose_step(distance, outlook.on_gpu);
  const bool takes_goal = step > distance * tuning.step_share_for_goal && !gave_up_last_;
  const auto left = static_cast<double>(outlook.left + 1);
  const bool in_reach = !outlasts(distance, tuning.out_of_reach * left);
  if (const double time = tuning.share_of_time_left * left; !in_reach && outlasts(step, time))
    step = std::floor(std::log(time * outlook.speed / last_work_) / rate_);
  constexpr double kLargestExponent = 20;
  const double expected =
      rate_ > 0 ? last_work_ * std::exp(std::min(rate_ * std::max(step, 1.0), kLargestExponent))
                : 0;
  if (takes_goal && in_reach) step = distance;
  const std::int64_t limit =
      step >= distance ? goal : bound - 1 + std::llround(std::max(step, 1.0));

  const double patience = limit == goal ? tuning.patience : 1;
  const double allowance = tuning.overrun * std::max(expected, tuning.patience * last_work_);
  const bool probe = last_work_ < tuning.most_probed_work &&
                     (limit < goal || last_work_ < tuning.least_measured_work);
  const bool far = limit < goal && (rate_ == 0 || outlasts(distance, tuning.far_goal * spent));
  // There is no lower target than the bound to fall back on.
  const Work grace = limit == bound
                         ? kInfinity
                         : whole(patience * (static_cast<double>(tuning.first_try) + spent));
  return {limit, grace, whole(patience * allowance), whole(expected), probe, far};
}

Target TargetSchedule::chosen(std::int64_t limit, bool can_improve, Work spent) {
  const double allowance = kTargetTuning.chosen_share * static_cast<double>(spent);
  return {limit, can_improve ? kTargetTuning.first_try + static_cast<Work>(allowance) : kInfinity,
          0, 0, false};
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
