// Stages in shards on several ranks' CPUs.
#include "host/portfolio/strategy.hpp"
#include "host/search/device_set.hpp"
#include "tests/support/oracle.hpp"

namespace stagewise::detail {
namespace {

Settings plainly() {
  Settings settings = on_cpu(1);
  settings.plain = true;
  return settings;
}

TEST(Ranks, TinyStagesStayOnOneRankAndTakeNoAllToAll) {
  const Factory make = [] { return generated("flowshop", 9, 4); };
  Traffic traffic;
  const Outcome outcome = solve_on_ranks(3, make, plainly(), &traffic);
  EXPECT_EQ(outcome.statistics.stages, run_strategy(*make(), plainly()).statistics.stages);
  EXPECT_EQ(traffic.all_to_alls, 0U);
  EXPECT_LT(traffic.bytes, 10'000U);
  EXPECT_LT(traffic.collectives, 12U * 9);
}

TEST(Ranks, AStageIsSpreadIfThatIsFasterOrIfItFitsNoOneRank) {
  for (const auto& [jobs, bytes] : {std::pair(16, 1 << 30), {12, 200'000}}) {
    const Factory make = [jobs = jobs] { return generated("flowshop", jobs, 4); };
    Settings settings = plainly();
    const Outcome alone = run_strategy(*make(), settings);
    settings.memory_limit = bytes;
    Traffic traffic;
    EXPECT_EQ(solve_on_ranks(4, make, settings, &traffic).bound, alone.bound);
    EXPECT_GT(traffic.bytes, 50'000U) << jobs;
  }
}

// The stages grow past the threshold and shrink below it again, and a tour's halves are joined.
TEST(Ranks, DealingAStageOutAndBackLosesNoLabelAndNoDominance) {
  for (const auto& [kind, size] : {std::pair("flowshop", 11), {"tsp", 13}, {"jobshop", 4}}) {
    const Factory make = [kind = kind, size = size] { return generated(kind, size, 4); };
    Settings settings = plainly();
    const Outcome alone = run_strategy(*make(), settings);
    for (const int ranks : {2, 3, 5}) {
      settings.smallest_spread_stage = ranks == 3 ? 0 : 60;
      const Outcome spread = solve_on_ranks(ranks, make, settings);
      EXPECT_EQ(spread.bound, alone.bound) << kind;
      EXPECT_EQ(spread.totals().kept, alone.totals().kept) << kind;
    }
  }
}

TEST(Ranks, AStopAtAnyStageKeepsThemInStepAndTheBoundValid) {
  const std::int64_t optimum = run_strategy(*generated("flowshop", 9, 4), plainly()).bound.value();
  for (int stop_at = 1; stop_at < 9; ++stop_at) {
    on_ranks(3, [&](const Communicator& communicator) {
      std::atomic<bool> interrupt = false;
      Settings settings = plainly();
      settings.communicator = &communicator;
      settings.smallest_spread_stage = 30;
      settings.interrupt = &interrupt;
      settings.on_stage = [&](const Layout&, int depth, const Stage&) {
        interrupt = depth >= stop_at && communicator.rank() == stop_at % 3;
      };
      const Outcome outcome = run_strategy(*generated("flowshop", 9, 4), settings);
      EXPECT_EQ(outcome.stopped_by, StoppedBy::kInterrupt);
      EXPECT_LE(outcome.bound.value_or(0), optimum);
    });
  }
}

TEST(Ranks, ShareGpusByTheirUuids) {
  using Shares = std::vector<DeviceShare>;
  const std::vector<std::string> four{"a", "b", "c", "d"};
  EXPECT_EQ(assign_devices({four}, 0), (Shares{{0, 1}, {1, 1}, {2, 1}, {3, 1}}));
  EXPECT_EQ(assign_devices({four, four}, 1), (Shares{{1, 1}, {3, 1}}));
  // Each is shown one, as its first.
  EXPECT_EQ(assign_devices({{"a"}, {"b"}, {"c"}}, 2), (Shares{{0, 1}}));
  EXPECT_EQ(assign_devices({{"a"}, {"b"}, {"a"}}, 2), (Shares{{0, 2}}));
  const std::vector crowd(3, std::vector<std::string>{"a", "b"});
  EXPECT_EQ(assign_devices(crowd, 0), (Shares{{0, 2}}));
  EXPECT_EQ(assign_devices(crowd, 1), (Shares{{1, 1}}));
  EXPECT_EQ(assign_devices({{"a", "b"}, {"a"}}, 0), (Shares{{1, 1}}));
  EXPECT_EQ(assign_devices({{"a"}, {}}, 1), Shares{});
}

}  // namespace
}  // namespace stagewise::detail
