// What the engine promises about its use of the device, in the simulator's exact counts.
#include "host/api/selftest.hpp"
#include "host/portfolio/strategy.hpp"
#include "host/search/search.hpp"
#include "tests/device/simulated.hpp"

namespace stagewise::detail {
namespace {

class Counts : public Simulated {
 protected:
  Counts() { settings_.engine = EngineChoice::kCuda; }

  Settings settings_ = on_cpu();
};

TEST_F(Counts, AFilteredStageWaitsTwiceAndItsLinksStayOnTheDevice) {
  for (const auto& [kind, size, plain] : {std::tuple("flowshop", 13, true),
                                          {"tsp", 14, true},
                                          {"jobshop", 5, false},
                                          {"tsptw", 14, false}}) {
    SCOPED_TRACE(kind);
    const auto problem = generated(kind, size, 4);
    Hardware hardware(settings_);
    const std::int64_t limit = run_strategy(*problem, on_cpu()).bound.value();
    const Plan plan = problem->plan(
        {plain ? Mode::kPlain : Mode::kBounded, limit, 0, nullptr, "", hardware.host()});
    ASSERT_TRUE(plan.formulations.back().filter);
    double bytes = 0;
    double waits = 0;
    std::size_t stages = 0;
    int steps = -1;
    const auto make = [&](Slot&) {
      auto own = Search::make(plan.formulations.back(), {{.plain = plain}, {.limit = limit}},
                              hardware, hardware.host().stop);
      own->longest_turn = 1;
      return own;
    };
    const auto after_turn = [&](Search& own) {
      if (std::exchange(stages, own.statistics().stages.size()) == stages) return false;
      if (++steps == 0) bytes = counted().bytes_to_host;
      // The last step also fetches the solutions' values and the best one's path.
      if (steps > 0) EXPECT_LE(counted().synchronisations - waits, own.pool.best.empty() ? 2 : 4);
      waits = counted().synchronisations;
      return false;
    };
    const auto search = run_search(hardware, make, {after_turn});
    EXPECT_GT(steps, 4);
    EXPECT_EQ(search->pool.best.at(0).value, limit);
    EXPECT_LT(counted().bytes_to_host - bytes, 256 * steps + 4096);
  }
}

TEST_F(Counts, ASmallStageTakesFourLaunches) {
  settings_.plain = true;
  const double launches = counted().launches;
  const Outcome outcome = run_strategy(*generated("flowshop", 7, 4), settings_);
  EXPECT_EQ(outcome.status, Status::kOptimal);
  EXPECT_LE(counted().launches - launches, 4 * 7 + 1);
}

TEST_F(Counts, AProofTakesManyStepsForEachLaunchAndRepeatsInAnyOrder) {
  const auto problem = generated("ta015", 0);
  Hardware hardware(settings_);
  const Plan plan = problem->plan({Mode::kBounded, 1425, 0, nullptr, "", hardware.host()});
  const auto solve = [&](ptxsim::u64 shuffle) {
    ptxsim::settings().shuffle = shuffle;
    return run_search(hardware, plan.formulations.at(0), {.pool = {.limit = 1425}});
  };
  const double launches = counted().launches;
  const auto first = solve(0);
  EXPECT_EQ(first->pool.best.at(0).value, 1419);
  EXPECT_GT(first->statistics().total().expanded, 10 * 32 * (counted().launches - launches));
  const auto second = solve(1);
  EXPECT_EQ(second->pool.best.at(0).solution, first->pool.best.at(0).solution);
  EXPECT_EQ(second->statistics().stages, first->statistics().stages);
}

TEST_F(Counts, SharedRatingsRepeatInAnyOrderAndSteerTheSearch) {
  const auto problem = generated("ta04", 0);
  const std::int64_t limit = 1145;  // The optimum is 1175.
  Hardware hardware(settings_);
  Formulation formulation =
      problem->plan({Mode::kBounded, limit, 0, nullptr, "", hardware.host()}).formulations.at(0);
  const auto stages = [&](ptxsim::u64 shuffle) {
    ptxsim::settings().shuffle = shuffle;
    return run_search(hardware, formulation, {.pool = {.limit = limit}})->statistics().stages;
  };
  const auto rated = stages(0);
  EXPECT_EQ(stages(1), rated);
  formulation.learns = false;
  EXPECT_NE(stages(0), rated);
}

TEST_F(Counts, AutoLeavesTheDeviceAloneInAShortSolveAndAsksTheDriverOnce) {
  settings_ = on_cpu(1);
  settings_.engine = EngineChoice::kAuto;
  settings_.only_device.reset();
  const double allocations = counted().allocations;
  EXPECT_EQ(run_strategy(*generated("ta001", 0), settings_).engine, "cpu");
  EXPECT_EQ(counted().allocations, allocations);

  settings_.eager = settings_.gpu_alone = settings_.plain = true;
  for (int solve = 0; solve < 2; ++solve)
    EXPECT_EQ(run_strategy(*generated("flowshop", 6, 4), settings_).engine, device_engine_name());
  EXPECT_EQ(counted().surveys, 1);
}

}  // namespace
}  // namespace stagewise::detail
