// What the engine promises about its use of the device, in the simulator's exact counts.
#include "host/api/selftest.hpp"
#include "host/driver/search.hpp"
#include "host/driver/strategy.hpp"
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
    Search search(plan.formulations.back(), {.plain = plain}, {.limit = limit, .best = {}},
                  hardware);
    search.run(1);
    const double bytes = counted().bytes_to_host;
    int steps = 0;
    for (; !search.finished(); ++steps) {
      const double waits = counted().synchronisations;
      search.run(1);
      // The last step also fetches the solutions' values and the best one's path.
      EXPECT_LE(counted().synchronisations - waits, search.pool.best.empty() ? 2 : 4);
    }
    EXPECT_GT(steps, 4);
    EXPECT_EQ(search.pool.best.at(0).value, limit);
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
  const auto solve = [&](ptxsim::u64 shuffle) {
    ptxsim::settings().shuffle = shuffle;
    return run_strategy(*generated("ta015", 0), settings_);
  };
  const double launches = counted().launches;
  const Outcome first = solve(0);
  EXPECT_EQ(first.bound, 1419);
  EXPECT_GT(first.totals().expanded, 10 * 32 * (counted().launches - launches));
  const Outcome second = solve(1);
  EXPECT_EQ(second.best.value().solution, first.best.value().solution);
  EXPECT_EQ(second.statistics.stages, first.statistics.stages);
}

TEST_F(Counts, SharedRatingsRepeatInAnyOrderAndSteerTheSearch) {
  const auto problem = generated("ta04", 0);
  const std::int64_t limit = 1145;  // The optimum is 1175.
  Hardware hardware(settings_);
  Formulation formulation =
      problem->plan({Mode::kBounded, limit, 0, nullptr, "", hardware.host()}).formulations.at(0);
  const auto stages = [&](ptxsim::u64 shuffle) {
    ptxsim::settings().shuffle = shuffle;
    return Search(formulation, {}, {.limit = limit, .best = {}}, hardware).run(kInfinity).stages;
  };
  const auto rated = stages(0);
  EXPECT_EQ(stages(1), rated);
  formulation.learns = false;
  EXPECT_NE(stages(0), rated);
}

TEST_F(Counts, AutoOpensTheDeviceOnlyForWorkThatRepaysIt) {
  settings_.engine = EngineChoice::kAuto;
  settings_.only_device.reset();
  const double allocations = counted().allocations;
  EXPECT_EQ(run_strategy(*generated("ta030", 0), settings_).engine, "cpu");
  EXPECT_EQ(counted().allocations, allocations);

  for (const int threads : {1, 64}) {
    settings_.threads = threads;
    Hardware hardware(settings_);
    hardware.expect(300 * kMillionUnits * threads);
    EXPECT_FALSE(hardware.device_is_open());
    hardware.expect(2000 * kMillionUnits * threads);
    EXPECT_TRUE(hardware.device_is_open());
    EXPECT_EQ(hardware.engine_name(), "cpu");
    EXPECT_FALSE(hardware.sends(90, 90 * kMillionUnits, Placement::kAsAsked));
    // This device of two multiprocessors is worth about five cores.
    EXPECT_EQ(hardware.sends(100'000, 100 * kMillionUnits, Placement::kAsAsked), threads == 1);
  }
  EXPECT_EQ(counted().surveys, 1);
}

}  // namespace
}  // namespace stagewise::detail
