#include "host/api/selftest.hpp"
#include "host/portfolio/strategy.hpp"
#include "host/problems/job_shop/formulations/sequence_formulations.hpp"
#include "host/problems/job_shop/heuristic/heuristics.hpp"
#include "host/registry/read.hpp"
#include "host/search/search.hpp"
#include "tests/models/job_shops.hpp"

namespace stagewise::detail {
namespace {

TEST(JobShop, SchedulesAndCountsMatchBruteForce) {
  for_each_seed(150, [](Random& random, int seed) {
    const JobShopData data = random_job_shop(Draw(random), 1 + seed % 4, 3);
    expect_agreement([&] { return make_job_shop(data); }, ScheduleEnumerator(data).truth, seed);
  });
}

TEST(JobShop, MaintenanceMatchesBruteForce) {
  for_each_seed(120, [](Random& random, int seed) {
    const Draw draw(random);
    JobShopData data = random_job_shop(draw, 2 + seed % 2, 3);
    add_maintenance(draw, data);
    expect_agreement([&] { return make_job_shop(data); }, ScheduleEnumerator(data).truth, seed);
  });
}

TEST(JobShop, AShopAndItsMirrorImageHaveEquallyManyOptimaUnderMaintenance) {
  const auto count = [](const JobShopData& data) {
    Settings settings = on_cpu(1);
    settings.all_optima = true;
    return run_strategy(*make_job_shop(data), settings).optima;
  };
  const auto mirrored = [](JobShopData data) {
    for (auto& job : data.jobs) job = reversed(job);
    return data;
  };
  const JobShopData small{
      4, {{{0, 4}, {0, 1}, {0, 1}}, {{1, 4}, {2, 4}, {3, 4}}}, Numbers(4, 4), Numbers(4, 1)};
  EXPECT_EQ(count(small), 1U);
  EXPECT_EQ(count(mirrored(small)), 1U);
  for_each_seed(60, [&](Random& random, int) {
    const Draw draw(random);
    JobShopData data = random_job_shop(draw, 4, 3);
    add_maintenance(draw, data);
    EXPECT_EQ(count(data), count(mirrored(data)));
  });
}

TEST(JobShop, ARoundedMaintenanceTableKeepsTheOptimum) {
  int rounded = 0;
  for_each_seed(80, [&](Random& random, int) {
    Draw draw(random);
    draw.most = 5000;
    JobShopData data = random_job_shop(draw, 3, 3);
    add_maintenance(draw, data);
    rounded +=
        is_rounded(expect_plan_keeps_optimum(*make_job_shop(data), ScheduleEnumerator(data).truth,
                                             kMillionUnits, 1 << 20),
                   "maintenance-table")
            ? 1
            : 0;
  });
  EXPECT_GT(rounded, 2);
}

TEST(JobShop, TwinJobsMatchBruteForce) {
  int ordered = 0;
  for_each_seed(120, [&](Random& random, int seed) {
    const Draw draw(random);
    JobShopData data =
        random_job_shop(draw, seed % 3 == 0 ? 3 : 4, seed % 3 == 0 ? 3 : 2 + seed % 2);
    data.jobs[2] = data.jobs[0];
    data.jobs.back() = data.jobs[random.below(2)];
    if (seed % 3 == 0) add_maintenance(draw, data);
    ordered += keeps_twins_in_order(*make_job_shop(data), ScheduleEnumerator(data).truth) ? 1 : 0;
  });
  EXPECT_GT(ordered, 8);
}

// Many short runs share one population, which fills and starts afresh several times.
TEST(JobShop, PathRelinkingReachesTheOptimumOverShortRuns) {
  for_each_seed(30, [](Random& random, int) {
    const JobShopData data = random_job_shop(Draw(random), 7, 6);
    const auto problem = make_job_shop(data);
    const FlatShop shop(data, false);
    const Stop stop;
    std::any memory;
    Found best{kInfinity, {}};
    for (int run = 0; run < 40; ++run) {
      const Solution found = relink_paths(
          shop,
          {run > 0 ? &best.solution : nullptr, kMillionUnits / 2, random.next(), 0, stop, &memory});
      ASSERT_LE(problem->evaluate(found), best.value);
      best = {problem->evaluate(found), found};
    }
    EXPECT_EQ(best.value, run_strategy(*problem, on_cpu()).bound);
  });
}

TEST(JobShop, ProverMatchesThePapersRecurrence) {
  for_each_seed(60, [](Random& random, int) {
    const JobShopData data = random_job_shop(Draw(random), 6, 5);
    Settings plain = on_cpu();
    plain.plain = true;
    EXPECT_EQ(solve_with_trace(*make_job_shop(data), on_cpu()).outcome.bound,
              run_strategy(*make_job_shop(data), plain).bound);
  });
}

// Fisher and Thompson's 6 × 6 instance, on which Gromicho et al. report their counts.
TEST(JobShop, OrderedSequencesHaveThePapersSizes) {
  const auto instances = parse_instances(
      "ft06",
      "6 6\n2 1 0 3 1 6 3 7 5 3 4 6\n1 8 2 5 4 10 5 10 0 10 3 4\n2 5 3 4 5 8 0 9 1 1 4 7\n"
      "1 5 0 5 2 5 3 3 4 8 5 9\n2 9 1 3 4 5 5 4 0 3 3 1\n1 3 3 3 5 9 0 10 4 4 2 1\n",
      {});
  const FlatShop shop(std::any_cast<JobShopData>(instances[0].data), false);
  for (const bool reduce : {false, true}) {
    std::size_t largest_front = 0;
    Settings settings = on_cpu();
    settings.on_stage = [&](const Layout& layout, int, const Stage& stage) {
      const Rows rows = stage.read(0, stage.size());
      const RowView<std::int16_t> labels(rows.data(), layout);
      for (std::size_t index = 0; index < rows.size; ++index) {
        largest_front =
            std::max<std::size_t>(largest_front, group_at(layout, labels, index, rows.size).size);
      }
    };
    Hardware hardware(settings);
    const auto search =
        run_search(hardware, ordered_sequences(shop, reduce), {{.plain = true}, {.limit = 1000}});
    const auto kept = static_cast<double>(search->statistics().total().kept);
    EXPECT_EQ(search->pool.best.at(0).value, 55);
    EXPECT_EQ(largest_front, reduce ? 13U : 16U);
    // The paper leaves open which of two equal labels stays, and that decides a few children.
    EXPECT_NEAR(kept, reduce ? 30'409 : 190'592, reduce ? 90 : 500);
  }
}

}  // namespace
}  // namespace stagewise::detail
