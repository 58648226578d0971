#include "host/portfolio/target_schedule.hpp"

#include <cmath>

#include "host/search/tuning.hpp"
#include "tests/support/oracle.hpp"

namespace stagewise::detail {
namespace {

constexpr std::int64_t kFirstBound = 1000;
constexpr std::int64_t kGoal = 1200;

struct Followed {
  std::vector<Target> targets;
  Work work = 0;
  std::int64_t bound = kFirstBound;
};

/// Follows the schedule to the goal or the end of the time, where refuting a limit takes
/// `work_for(limit)`. The schedule is told of that end only if it is `known`.
Followed follow(const std::function<double(std::int64_t)>& work_for, bool on_gpu = false,
                Work time = kInfinity, bool known = true) {
  TargetSchedule schedule;
  Followed proof;
  for (std::int64_t& bound = proof.bound; bound <= kGoal && proof.targets.size() < 1000;) {
    const Target target = proof.targets.emplace_back(schedule.next(
        bound, kGoal, {proof.work, known ? time - proof.work : kInfinity, 1, on_gpu}));
    EXPECT_GE(target.limit, bound);
    EXPECT_LE(target.limit, kGoal);
    const auto needed = static_cast<Work>(work_for(target.limit));
    const Work allowed = target.grace + target.allowance;
    proof.work += std::min(needed, allowed);
    if (proof.work > time) break;
    if (needed > allowed) {
      schedule.gave_up(bound, target.limit);
    } else {
      schedule.refuted(bound, target.limit, needed);
      bound = target.limit + 1;
    }
  }
  return proof;
}

std::function<double(std::int64_t)> growing_to(double last) {
  return [last](std::int64_t limit) {
    return 1000 *
           std::pow(last / 1000, static_cast<double>(limit - kFirstBound) / (kGoal - kFirstBound));
  };
}

TEST(TargetSchedule, AnEasyGoalIsTheOnlyTarget) {
  const Followed proof = follow([](std::int64_t) { return 1000.0; });
  ASSERT_EQ(proof.targets.size(), 1U);
  EXPECT_EQ(proof.targets[0].limit, kGoal);
}

TEST(TargetSchedule, UnderExponentialGrowthTheLowerTargetsAddLittle) {
  for (const double last : {1e9, 1e11, 1e13, 1e15}) {
    const Followed proof = follow(growing_to(last));
    EXPECT_GT(proof.targets.size(), 2U) << last;
    EXPECT_LT(proof.targets.size(), 16U) << last;
    EXPECT_LT(static_cast<double>(proof.work), 1.25 * last);
    EXPECT_TRUE(proof.targets[1].probe);
    EXPECT_FALSE(last > 1e10 && proof.targets.back().probe);
  }
}

TEST(TargetSchedule, ADeviceComesCloserBeforeItTakesTheGoal) {
  EXPECT_GT(follow(growing_to(1e13), true).targets.size(), follow(growing_to(1e13)).targets.size());
}

TEST(TargetSchedule, UnderALimitItAimsAtWhatCanFinish) {
  const auto work_for = growing_to(1e15);
  std::int64_t gained = 0;
  for (Work time = 10'000'000'000; time < 300'000'000'000'000; time += time / 2) {
    const std::int64_t bound = follow(work_for, false, time).bound;
    // The last target that it refuted took a good part of all the time.
    EXPECT_GT(work_for(bound - 1), static_cast<double>(time) / 6) << time;
    gained += bound - follow(work_for, false, time, false).bound;
  }
  EXPECT_GT(gained, 50);
  EXPECT_EQ(follow(work_for, false, 2'000'000'000'000'000).bound, kGoal + 1);
}

TEST(TargetSchedule, ASuddenRiseIsGivenUpAndStillPassed) {
  const Followed proof = follow([](std::int64_t limit) { return limit < 1100 ? 1e4 : 1e12; });
  EXPECT_EQ(proof.targets.back().limit, kGoal);
  EXPECT_LT(proof.targets.size(), 40U);
  EXPECT_LT(proof.work, 10'000'000'000'000);
}

TEST(TargetSchedule, WithoutABoundOrALowerTargetNothingIsGivenUp) {
  TargetSchedule schedule;
  EXPECT_EQ(schedule.next(-kInfinity, kGoal, {}).grace, kTargetTuning.first_try);
  schedule.gave_up(-kInfinity, kGoal);
  EXPECT_EQ(schedule.next(-kInfinity, kGoal, {}).grace, kInfinity);
  EXPECT_EQ(schedule.next(kGoal, kGoal, {}).grace, kInfinity);
}

}  // namespace
}  // namespace stagewise::detail
