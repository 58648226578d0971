#include "host/portfolio/strategy.hpp"

#include <filesystem>

#include "host/portfolio/checkpoint.hpp"
#include "tests/support/oracle.hpp"

namespace stagewise::detail {
namespace {

/// ta005, whose optimum is 1235 and whose root bound is well below that.
std::unique_ptr<Problem> small_shop() { return generated("ta005", 0); }
constexpr std::int64_t kSmallOptimum = 1235;

TEST(Strategy, TimeLimitNeverReportsOptimal) {
  Settings settings = on_cpu();
  std::atomic<int> looks = 0;
  settings.clock = [&] { return ++looks * 1e-5; };
  settings.time_limit = 0.05;
  const Outcome outcome = run_strategy(*generated("ta023", 0), settings);
  EXPECT_EQ(outcome.status, Status::kFeasible);
  EXPECT_EQ(outcome.stopped_by, StoppedBy::kTime);
  EXPECT_LT(outcome.bound.value_or(kInfinity), 2326);
  EXPECT_GE(outcome.best.value_or(Found{}).value, 2326);
}

TEST(Strategy, AnUpperBoundIsInclusive) {
  Settings settings = on_cpu();
  settings.upper_bound = kSmallOptimum;
  EXPECT_EQ(run_strategy(*small_shop(), settings).status, Status::kOptimal);
  settings.upper_bound = kSmallOptimum - 1;
  const Outcome outcome = run_strategy(*small_shop(), settings);
  EXPECT_EQ(outcome.status, Status::kInfeasible);
  EXPECT_EQ(outcome.bound, kSmallOptimum);
  EXPECT_FALSE(outcome.best);
}

TEST(Strategy, AGapStopsEarlyWithAValidBound) {
  Settings settings = on_cpu();
  settings.gap = 0.1;
  const Outcome outcome = run_strategy(*generated("ta023", 0), settings);
  const std::int64_t value = outcome.best.value_or(Found{}).value;
  EXPECT_EQ(outcome.stopped_by, StoppedBy::kGap);
  EXPECT_LE(outcome.bound.value_or(kInfinity), 2326);
  EXPECT_LE(10 * (value - outcome.bound.value_or(0)), value);
}

TEST(Strategy, OneThreadGivesTheSameSolutionAndCountsEachTime) {
  for (const char* kind : {"flowshop", "jobshop", "tsp", "vrp"}) {
    const auto run = [&] {
      return run_strategy(*generated(kind, kind[0] == 'j' ? 7 : 15, 8), on_cpu(1));
    };
    const Outcome first = run();
    const Outcome second = run();
    EXPECT_EQ(first.best.value_or(Found{}).solution, second.best.value_or(Found{1}).solution)
        << kind;
    EXPECT_EQ(first.statistics.stages, second.statistics.stages) << kind;
  }
}

TEST(Strategy, ASmallMemoryLimitIsKeptAndTheAnswerStaysExact) {
  Settings settings = on_cpu();
  settings.plain = true;
  const Outcome roomy = run_strategy(*generated("flowshop", 14, 3), settings);
  settings.memory_limit = roomy.peak_bytes / 3;
  const Outcome tight = run_strategy(*generated("flowshop", 14, 3), settings);
  EXPECT_EQ(tight.status, Status::kOptimal);
  EXPECT_EQ(tight.bound, roomy.bound);
  EXPECT_LE(tight.peak_bytes, settings.memory_limit);
}

TEST(Strategy, PastTheItemLimitTheHeuristicAnswersAndSaysWhy) {
  const Outcome outcome = run_strategy(*generated("flowshop", kMaxItems + 1, 30), on_cpu());
  EXPECT_EQ(outcome.status, Status::kFeasible);
  EXPECT_TRUE(outcome.bound);
  EXPECT_NE(outcome.reason.find("1024"), std::string::npos);
}

TEST(Strategy, APlainBeamThatDropsLabelsHasNoBound) {
  Settings settings = on_cpu();
  settings.plain = true;
  settings.beam = 3;
  const Outcome outcome = run_strategy(*generated("flowshop", 9, 3), settings);
  EXPECT_EQ(outcome.status, Status::kFeasible);
  EXPECT_FALSE(outcome.bound);
}

TEST(Strategy, ATourStoppedBeforeItsFirstTreeHasABoundOfZero) {
  Settings settings = on_cpu();
  settings.time_limit = 0;
  const Outcome outcome = run_strategy(*generated("tsp", 600), settings);
  EXPECT_EQ(outcome.status, Status::kFeasible);
  EXPECT_EQ(outcome.bound, 0);
}

TEST(Strategy, ProgressIsMonotone) {
  std::vector<Progress> reports;
  Settings settings = on_cpu();
  settings.progress = [&](const Progress& progress) { reports.push_back(progress); };
  run_strategy(*small_shop(), settings);
  ASSERT_GT(reports.size(), 2U);
  for (std::size_t index = 1; index < reports.size(); ++index) {
    EXPECT_LE(reports[index].value, reports[index - 1].value);
    EXPECT_GE(reports[index].bound, reports[index - 1].bound);
  }
  EXPECT_EQ(reports.back().bound, kSmallOptimum);
}

/// Interrupts a solve after more and more steps, and resumes it each time on other threads and
/// engines.
Outcome solve_in_pieces(const Factory& make, Settings settings, int& pieces) {
  const std::filesystem::path folder = testing::TempDir() + "stagewise-" + std::to_string(getpid());
  std::filesystem::remove_all(folder);
  settings.checkpoint = folder;
  for (pieces = 1;; ++pieces) {
    std::atomic<bool> interrupt = false;
    std::atomic<int> steps = 0;
    settings.interrupt = &interrupt;
    settings.on_stage = [&](const Layout&, int, const Stage&) {
      interrupt = interrupt || ++steps > pieces * pieces;
    };
    settings.threads = 1 + pieces % 3;
    settings.engine = has_device() && pieces % 4 == 3 ? EngineChoice::kCuda : EngineChoice::kCpu;
    Outcome outcome = run_strategy(*make(), settings);
    settings.resume = folder;
    if (outcome.stopped_by != StoppedBy::kNothing) continue;
    std::filesystem::remove_all(folder);
    return outcome;
  }
}

TEST(Checkpoint, EveryModelResumesToTheSameResult) {
  const std::vector<std::tuple<const char*, int, ProblemOptions>> cases{
      {"flowshop", 9, {}},
      {"flowshop", 8, {.objective = "flowtime"}},
      {"tsp", 11, {}},
      {"jobshop", 4, {}},
      {"jobshop", 3, {.of_families = {{"maintenance", "120:30"}}}},
      {"weighted-tardiness", 10, {}},
      {"tsptw", 12, {}},
      {"sop", 10, {}},
      {"vrp", 8, {}},
      {"qap", 7, {.problem = "qap"}},
      {"lop", 10, {.problem = "lop"}}};
  for (const auto& test : cases) {
    SCOPED_TRACE(std::get<0>(test));
    const Factory make = [&] {
      return generated(std::get<0>(test), std::get<1>(test), 4, std::get<2>(test));
    };
    for (const bool plain : {false, true}) {
      Settings settings = on_cpu();
      settings.plain = plain;
      settings.all_optima = !plain;
      const Outcome expected = run_strategy(*make(), settings);
      int pieces = 0;
      const Outcome outcome = solve_in_pieces(make, settings, pieces);
      EXPECT_GT(pieces, 1);
      EXPECT_EQ(outcome.status, Status::kOptimal);
      EXPECT_EQ(outcome.bound, expected.bound);
      EXPECT_EQ(outcome.optima, expected.optima);
    }
  }
}

TEST(Checkpoint, AnyChangedByteOrCutIsRefused) {
  Checkpoint checkpoint;
  checkpoint.open = {OpenLabels::root()};
  const std::string bytes = encode_checkpoint(checkpoint);
  EXPECT_EQ(decode_checkpoint(bytes).open.size(), 1U);
  for (std::size_t index = 0; index < bytes.size(); ++index) {
    std::string damaged = bytes;
    damaged[index] ^= 4;
    EXPECT_THROW(decode_checkpoint(damaged), InputError);
    EXPECT_THROW(decode_checkpoint(bytes.substr(0, index)), InputError);
  }
}

}  // namespace
}  // namespace stagewise::detail
