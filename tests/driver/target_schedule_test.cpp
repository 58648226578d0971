#include "host/driver/target_schedule.hpp"

#include <cmath>

#include "host/driver/tuning.hpp"
#include "tests/support/oracle.hpp"

namespace stagewise::detail {
namespace {

constexpr std::int64_t kFirstBound = 1000;
constexpr std::int64_t kGoal = 1200;

struct Proof {
  std::vector<Target> targets;
  Work work = 0;
};

/// Follows the schedule to the goal, where refuting a limit takes `work_for(limit)`.
Proof follow(const std::function<double(std::int64_t)>& work_for, bool on_device = false) {
  TargetSchedule schedule;
  Proof proof;
  for (std::int64_t bound = kFirstBound; bound <= kGoal && proof.targets.size() < 1000;) {
    const Target target =
        proof.targets.emplace_back(schedule.next(bound, kGoal, proof.work, on_device));
    EXPECT_GE(target.limit, bound);
    EXPECT_LE(target.limit, kGoal);
    const auto needed = static_cast<Work>(work_for(target.limit));
    proof.work += std::min(needed, target.allowance);
    if (needed > target.allowance) {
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
  const Proof proof = follow([](std::int64_t) { return 1000.0; });
  ASSERT_EQ(proof.targets.size(), 1U);
  EXPECT_EQ(proof.targets[0].limit, kGoal);
}

TEST(TargetSchedule, UnderExponentialGrowthTheLowerTargetsAddLittle) {
  for (const double last : {1e9, 1e11, 1e13, 1e15}) {
    const Proof proof = follow(growing_to(last));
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

TEST(TargetSchedule, ASuddenRiseIsGivenUpAndStillPassed) {
  const Proof proof = follow([](std::int64_t limit) { return limit < 1100 ? 1e4 : 1e12; });
  EXPECT_EQ(proof.targets.back().limit, kGoal);
  EXPECT_LT(proof.targets.size(), 40U);
  EXPECT_LT(proof.work, 10'000'000'000'000);
}

TEST(TargetSchedule, WithoutABoundOrALowerTargetNothingIsGivenUp) {
  TargetSchedule schedule;
  EXPECT_EQ(schedule.next(-kInfinity, kGoal, 0, false).allowance, kTargetTuning.first_try);
  schedule.gave_up(-kInfinity, kGoal);
  EXPECT_EQ(schedule.next(-kInfinity, kGoal, 0, false).allowance, kInfinity);
  EXPECT_EQ(schedule.next(kGoal, kGoal, 0, false).allowance, kInfinity);
}

}  // namespace
}  // namespace stagewise::detail
