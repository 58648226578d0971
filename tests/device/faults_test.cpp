// The engine on a device that runs out of memory, fails, or is stopped in mid-kernel.
#include <filesystem>

#include "host/api/selftest.hpp"
#include "host/portfolio/checkpoint.hpp"
#include "host/portfolio/strategy.hpp"
#include "host/search/dive.hpp"
#include "tests/device/simulated.hpp"

namespace stagewise::detail {
namespace {

class Faults : public Simulated {
 protected:
  /// Uses the device from the first step on, and lets it fail at this launch.
  Outcome solve_with_fault(const Factory& make, Settings settings, ptxsim::u64 launch) {
    mend_device();
    warnings_.clear();
    ptxsim::settings().fail_after = launch;
    settings.gpu_alone = true;
    settings.warn = [&](const std::string& message) { warnings_.push_back(message); };
    return solve_with_trace(*make(), settings).outcome;
  }

  static bool fault_happened() { return ptxsim::settings().fail_after == 0; }

  std::vector<std::string> warnings_;
};

Settings on(EngineChoice engine, bool plain = false) {
  Settings settings = on_cpu();
  settings.engine = engine;
  settings.plain = plain;
  return settings;
}

TEST_F(Faults, ADeviceWithoutMemoryPoolsWorks) {
  ptxsim::settings().memory_pools = false;
  EXPECT_EQ(quick_engine_comparison(0), "");
}

TEST_F(Faults, AFailedAllocationShrinksTheWorkAndCarriesOn) {
  for (const bool plain : {true, false}) {
    const auto problem = generated("flowshop", 9, 4);
    const auto solve = [&](EngineChoice engine) {
      const Settings settings = on(engine, plain);
      Hardware hardware(settings);
      const Plan plan = problem->plan({plain ? Mode::kPlain : Mode::kBounded, problem->ceiling(), 0,
                                       nullptr, "", hardware.host()});
      const auto search = run_search(hardware, plan.formulations.at(0),
                                     {{.plain = plain}, {.limit = problem->ceiling()}});
      EXPECT_TRUE(search->finished());
      return search->pool.best.at(0).value;
    };
    const double failures = counted().failed_allocations;
    ptxsim::settings().largest_allocation = 12'000;
    EXPECT_EQ(solve(EngineChoice::kCuda), solve(EngineChoice::kCpu));
    EXPECT_GT(counted().failed_allocations, failures);
  }
}

TEST_F(Faults, AtAnyLaunchAutoGoesOnAndCudaKeepsWhatItHas) {
  for (const auto& [kind, size] : {std::pair("flowshop", 8), {"jobshop", 4}, {"tsptw", 12}}) {
    for (const bool plain : {false, true}) {
      const Factory make = [kind = kind, size = size] { return generated(kind, size, 4); };
      Settings settings = on(EngineChoice::kCpu, plain);
      settings.all_optima = true;
      const Outcome expected = run_strategy(*make(), settings);
      int faults = 0;
      for (ptxsim::u64 launch = 1;; launch += 1 + launch / 4, ++faults) {
        SCOPED_TRACE(testing::Message() << kind << ", plain " << plain << ", launch " << launch);
        settings.engine = EngineChoice::kAuto;
        const Outcome recovered = solve_with_fault(make, settings, launch);
        EXPECT_EQ(recovered.status, Status::kOptimal);
        EXPECT_EQ(recovered.bound, expected.bound);
        EXPECT_EQ(recovered.optima, expected.optima);
        EXPECT_TRUE(recovered.optima_complete);

        settings.engine = EngineChoice::kCuda;
        const Outcome stopped = solve_with_fault(make, settings, launch);
        if (!fault_happened()) break;
        EXPECT_EQ(stopped.stopped_by, StoppedBy::kDevice);
        EXPECT_FALSE(stopped.optima_complete);
        EXPECT_LE(stopped.bound, expected.bound);
        EXPECT_TRUE(stopped.status != Status::kOptimal || stopped.bound == expected.bound);
        ASSERT_EQ(warnings_.size(), 1U);
        EXPECT_NE(warnings_[0].find("unspecified launch failure"), std::string::npos);
      }
      EXPECT_GT(faults, 5);
    }
  }
}

TEST_F(Faults, TheBestSolutionAndTheSavedSearchSurvive) {
  const Factory make = [] { return generated("ta017", 0); };
  Settings settings = on(EngineChoice::kCuda);
  settings.checkpoint = testing::TempDir() + "stagewise-fault-" + std::to_string(getpid());
  settings.checkpoint_every = 0;
  // What has been found by a given launch depends on timing.
  Outcome stopped;
  Checkpoint saved;
  for (ptxsim::u64 launch = 60; !stopped.best || saved.open.empty(); launch += 40) {
    std::filesystem::remove_all(settings.checkpoint);
    stopped = solve_with_fault(make, settings, launch);
    ASSERT_EQ(stopped.stopped_by, StoppedBy::kDevice);
    saved = read_checkpoint(settings.checkpoint, *make(), fingerprint_of(*make()));
  }
  EXPECT_EQ(stopped.status, Status::kFeasible);
  EXPECT_EQ(saved.best.at(0).value, stopped.best.value().value);
  settings.engine = EngineChoice::kCpu;
  settings.resume = settings.checkpoint;
  EXPECT_EQ(run_strategy(*make(), settings).bound, 1484);
  std::filesystem::remove_all(settings.checkpoint);
}

// The stop comes while a round of explorers is still queued. The stream then serves another search.
TEST_F(Faults, AStopReachesKernelsThatAreQueuedAndNoLaterOnes) {
  const Settings settings = on(EngineChoice::kCuda);
  Hardware hardware(settings);
  const auto problem = generated("ta023", 0);
  const Formulation formulation =
      problem->plan({Mode::kAllOptima, 2325, 0, nullptr, "", hardware.host()}).formulations.at(0);
  const auto expanded = [&](bool stopped) {
    Stop stop;
    const auto dive = Dive::open(formulation, hardware, 0, stop);
    dive->load(OpenLabels::root());
    SolutionPool pool{.limit = 2325};
    if (stopped) stop.request();
    // Far more than the simulator does before the host first looks at the stop.
    const SearchStatistics done = dive->run(formulation.cost(1, 1) * 400'000, kInfinity, pool);
    EXPECT_GT(dive->size(), 0U);
    return done.total().expanded;
  };
  const std::uint64_t cut_short = expanded(true);
  EXPECT_GT(expanded(false), 2 * cut_short);
}

}  // namespace
}  // namespace stagewise::detail
