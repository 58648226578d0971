#include "host/api/selftest.hpp"
#include "host/portfolio/strategy.hpp"
#include "tests/support/oracle.hpp"

namespace stagewise::detail {
namespace {

Settings plain_on(EngineChoice engine) {
  Settings settings = on_cpu();
  settings.engine = engine;
  settings.plain = true;
  return settings;
}

TEST(Engines, AgreeOnEveryModel) {
  for (const SelfTestCase& test : self_test_cases())
    EXPECT_EQ(run_self_test(test, has_device() ? std::vector{0} : std::vector<int>{}), "")
        << test.title;
}

TEST(Engines, StagesDoNotDependOnTheThreads) {
  Settings settings = plain_on(EngineChoice::kCpu);
  const Trace expected = solve_with_trace(*generated("flowshop", 13, 4), settings);
  for (const int threads : {1, 3, 8}) {
    settings.threads = threads;
    EXPECT_EQ(solve_with_trace(*generated("flowshop", 13, 4), settings).stages, expected.stages);
  }
}

TEST(Engines, AFullBatchIsFilteredAndFilledAgainWithoutLoss) {
  Settings settings = plain_on(EngineChoice::kCpu);
  const Trace expected = solve_with_trace(*generated("flowshop", 12, 3), settings);
  std::uint64_t most_kept = 0;
  std::uint64_t most_generated = 0;
  for (const StageCounts& counts : expected.outcome.statistics.stages) {
    most_kept = std::max(most_kept, counts.kept);
    most_generated = std::max(most_generated, counts.generated);
  }
  settings.most_children = 3 * most_kept;
  ASSERT_LT(settings.most_children, most_generated);
  EXPECT_EQ(solve_with_trace(*generated("flowshop", 12, 3), settings).stages, expected.stages);
}

TEST(Engines, ALargeStageIsNotHeldTwice) {
  const Outcome plain = run_strategy(*generated("tsp", 22), plain_on(EngineChoice::kCpu));
  EXPECT_EQ(plain.status, Status::kOptimal);
  EXPECT_EQ(plain.bound, run_strategy(*generated("tsp", 22), on_cpu()).bound);
  // The last stage's rows twice, its parents' rows, and the links of the stages before.
  const std::vector<StageCounts>& stages = plain.statistics.stages;
  std::size_t twice = 2 * 24 * stages.at(9).kept + 24 * stages.at(8).kept;
  for (int depth = 0; depth < 8; ++depth) twice += sizeof(Link) * stages[depth].kept;
  EXPECT_LT(plain.peak_bytes, twice);
}

TEST(Buffer, CountsOnlyItsUsablePartAndKeepsItWhenExtended) {
  constexpr std::size_t kPart = 4 << 20;
  for (const std::size_t limit : {std::size_t{64} << 20, std::size_t{1} << 30}) {
    MemoryBudget budget(limit);
    {
      Buffer buffer(budget, 3 * kPart, 0);
      EXPECT_EQ(budget.used(), 0U);
      for (const std::size_t parts : {1, 2}) {
        std::memset(Buffer(budget, kPart).as<char>(), 9, kPart);
        buffer.extend(parts * kPart - 1);
        std::memset(buffer.as<char>() + (parts - 1) * kPart, static_cast<int>(parts), kPart);
        EXPECT_EQ(budget.used(), parts * kPart);
      }
      EXPECT_EQ(std::reduce(buffer.as<char>(), buffer.as<char>() + 2 * kPart, std::size_t{0}),
                3 * kPart);
    }
    EXPECT_EQ(budget.used(), 0U);
    EXPECT_EQ(budget.peak(), 2 * kPart);
  }
}

TEST(SpareBlocks, AreUsedAgainAndHoldWhatWasAsked) {
  SpareBlocks blocks(SIZE_MAX);
  for (std::size_t bytes = 16 << 10; bytes <= SpareBlocks::kLargestBlock; bytes *= 2) {
    const std::size_t smaller = std::max<std::size_t>(bytes - bytes / 8 + 1, 16 << 10);
    void* const block = blocks.take(smaller);
    blocks.give_back(block, smaller);
    void* const other = std::malloc(bytes);
    EXPECT_EQ(blocks.take(bytes), block);
    std::memset(block, 1, bytes);
    blocks.give_back(block, bytes);
    std::free(other);
  }
}

TEST(Engines, StagesLargerThanTheDeviceStreamThroughIt) {
  if (!has_device()) GTEST_SKIP() << survey_devices().why_none;
  for (const auto& [kind, size] : {std::pair("flowshop", 13), {"tsp", 16}}) {
    Settings settings = plain_on(EngineChoice::kCpu);
    const Trace expected = solve_with_trace(*generated(kind, size, 4), settings);
    std::size_t largest_stage = 0;
    for (const StageCounts& counts : expected.outcome.statistics.stages)
      largest_stage = std::max<std::size_t>(largest_stage, counts.generated * 32);
    settings.engine = EngineChoice::kCuda;
    settings.device_bytes = largest_stage / 10;
    const Trace streamed = solve_with_trace(*generated(kind, size, 4), settings);
    EXPECT_EQ(streamed.stages, expected.stages) << kind;
    EXPECT_EQ(streamed.outcome.bound, expected.outcome.bound);
  }
}

// The stages are past the sizes at which counts are scanned, and at which a batch must guess.
TEST(Engines, LargeStagesAreTheSameOnTheDevice) {
  if (!has_device()) GTEST_SKIP() << survey_devices().why_none;
  Settings settings = plain_on(EngineChoice::kCuda);
  settings.device_bytes = 16 << 20;
  EXPECT_EQ(solve_with_trace(*generated("flowshop", 15, 3), settings).stages,
            solve_with_trace(*generated("flowshop", 15, 3), plain_on(EngineChoice::kCpu)).stages);
}

TEST(Engines, ASmallDeviceProvesTheSameOptimum) {
  if (!has_device()) GTEST_SKIP() << survey_devices().why_none;
  const ProblemOptions options{.objective = "flowtime"};
  Settings settings = on_cpu();
  const Outcome expected = run_strategy(*generated("flowshop", 12, 5, options), settings);
  settings.engine = EngineChoice::kCuda;
  settings.device_bytes = 100'000;
  const Outcome outcome = run_strategy(*generated("flowshop", 12, 5, options), settings);
  EXPECT_EQ(outcome.status, Status::kOptimal);
  EXPECT_EQ(outcome.bound, expected.bound);
}

TEST(Engines, UnderAutoTheCountsAreThoseOfOneEngineThoughBothRun) {
  if (!has_device()) GTEST_SKIP() << survey_devices().why_none;
  const Outcome both = run_strategy(*generated("flowshop", 16, 4), plain_on(EngineChoice::kAuto));
  const Outcome one = run_strategy(*generated("flowshop", 16, 4), plain_on(EngineChoice::kCpu));
  EXPECT_EQ(both.engine, device_engine_name());
  EXPECT_EQ(both.bound, one.bound);
  EXPECT_EQ(both.statistics.stages, one.statistics.stages);
}

TEST(Engines, AutoKeepsOffAGpuThatFailsItsCheck) {
  if (!has_device()) GTEST_SKIP() << survey_devices().why_none;
  Settings settings = plain_on(EngineChoice::kAuto);
  std::string warning;
  settings.distrust_device = [](int) { return "stage 3 differs"; };
  settings.warn = [&](const std::string& message) { warning = message; };
  EXPECT_EQ(run_strategy(*generated("flowshop", 6, 4), settings).engine, "cpu");
  EXPECT_NE(warning.find("stage 3 differs"), std::string::npos);
}

}  // namespace
}  // namespace stagewise::detail
