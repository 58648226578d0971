#include <set>

#include "host/api/selftest.hpp"
#include "host/driver/search.hpp"
#include "host/driver/strategy.hpp"
#include "host/families/job_shop/formulations.hpp"
#include "host/registry/read.hpp"
#include "kernels/models/disjunctive.hpp"
#include "kernels/models/disjunctive_lanes.hpp"
#include "tests/support/oracle.hpp"

namespace stagewise::detail {
namespace {

/// Tries every interleaving of the jobs, and under maintenance every choice of where to maintain.
class ScheduleEnumerator {
 public:
  explicit ScheduleEnumerator(const JobShopData& data)
      : data_(data), problem_(make_job_shop(data)) {
    State start{{},
                Numbers(data.jobs.size()),
                Numbers(data.machines),
                Numbers(data.machines),
                std::vector<Sequence>(data.machines)};
    start.solution.starts.resize(data.jobs.size());
    start.solution.maintenances.resize(data.uptime.size());
    truth.size = size_of(data.jobs);
    extend(start);
  }

  Truth truth;

 private:
  struct State {
    Solution solution;
    Numbers job_free;
    Numbers machine_free;
    Numbers used;
    std::vector<Sequence> orders;
  };

  /// A schedule with a maintenance that could be left out is not counted.
  bool has_needless_maintenance(const Solution& solution) const {
    for (std::size_t machine = 0; machine < solution.maintenances.size(); ++machine) {
      for (int index = 0; index < size_of(solution.maintenances[machine]); ++index) {
        Solution fewer = solution;
        fewer.maintenances[machine].erase(fewer.maintenances[machine].begin() + index);
        Truth without;
        without.consider(*problem_, fewer);
        if (without.optimum) return true;
      }
    }
    return false;
  }

  void extend(const State& state) {
    if (!seen_.insert(state.orders).second) return;
    bool complete = true;
    for (int job = 0; job < size_of(data_.jobs); ++job) {
      if (state.solution.starts[job].size() == data_.jobs[job].size()) continue;
      complete = false;
      const auto [machine, duration] = data_.jobs[job][state.solution.starts[job].size()];
      for (int maintain = 0; maintain <= (!data_.uptime.empty() && state.used[machine] > 0 ? 1 : 0);
           ++maintain) {
        State next = state;
        if (maintain == 1) {
          next.solution.maintenances[machine].push_back(next.machine_free[machine]);
          next.machine_free[machine] += data_.downtime[machine];
          next.used[machine] = 0;
        }
        next.used[machine] += duration;
        if (!data_.uptime.empty() && next.used[machine] > data_.uptime[machine]) continue;
        const std::int64_t start = next.solution.starts[job].emplace_back(
            std::max(next.job_free[job], next.machine_free[machine]));
        next.job_free[job] = next.machine_free[machine] = start + duration;
        next.orders[machine].push_back(2 * job + maintain);
        extend(next);
      }
    }
    if (complete && !has_needless_maintenance(state.solution))
      truth.consider(*problem_, state.solution);
  }

  const JobShopData& data_;
  std::unique_ptr<Problem> problem_;
  std::set<std::vector<Sequence>> seen_;
};

/// Jobs differ in length and revisit machines.
JobShopData random_job_shop(const Draw& draw, int jobs, int longest) {
  JobShopData data{1 + draw.random.below(3), {}, {}, {}};
  data.machines += jobs > 3 ? 1 : 0;
  for (int job = 0; job < jobs; ++job) {
    auto& operations = data.jobs.emplace_back(1 + draw.random.below(longest));
    for (auto& operation : operations) operation = {draw.random.below(data.machines), draw()};
  }
  return data;
}

TEST(JobShop, SchedulesAndCountsMatchBruteForce) {
  for_each_seed(150, [](Random& random, int seed) {
    const JobShopData data = random_job_shop(Draw(random), 1 + seed % 4, 3);
    expect_agreement([&] { return make_job_shop(data); }, ScheduleEnumerator(data).truth, seed);
  });
}

void add_maintenance(const Draw& draw, JobShopData& data) {
  data.downtime = draw.list(data.machines);
  for (const std::int64_t extra : draw.list(data.machines))
    data.uptime.push_back(extra + draw.most * draw.scale * 2 / 3);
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
    Search search(ordered_sequences(shop, reduce), {.plain = true}, {.limit = 1000, .best = {}},
                  hardware);
    const auto kept = static_cast<double>(search.run(kInfinity).total().kept);
    EXPECT_EQ(search.pool.best.at(0).value, 55);
    EXPECT_EQ(largest_front, reduce ? 13U : 16U);
    // The paper leaves open which of two equal labels stays, and that decides a few children.
    EXPECT_NEAR(kept, reduce ? 30'409 : 190'592, reduce ? 90 : 500);
  }
}

struct Adjusted {
  std::int64_t bound;
  Numbers heads;
  Numbers tails;

  bool operator==(const Adjusted&) const = default;
};

template <class Rules>
Adjusted adjust(Rules& rules, const Numbers& heads, const Numbers& durations, const Numbers& tails,
                std::int64_t limit) {
  Adjusted result{0, heads, tails};
  for (int id = 0; id < size_of(heads); ++id) {
    rules.load(id, static_cast<std::int16_t>(heads[id]), static_cast<std::int16_t>(durations[id]),
               static_cast<std::int16_t>(tails[id]));
  }
  const auto raise = [](Numbers& times) {
    return [&times](int id, std::int64_t time) { times[id] = std::max(times[id], time); };
  };
  result.bound = rules.apply(limit, true, raise(result.heads), raise(result.tails));
  return result.bound > limit ? Adjusted{limit + 1, {}, {}} : result;
}

TEST(Disjunctive, RulesKeepEveryScheduleAndLanesEqualScalars) {
  for_each_seed(1500, [](Random& random, int seed) {
    Draw draw(random);
    draw.scale = 1;
    const int count =
        seed % 3 == 0 ? 1 + random.below(DisjunctiveLanes::kCapacity) : 1 + random.below(6);
    const Numbers heads = draw.list(count, 1 + count / 2);
    const Numbers durations = draw.list(count);
    const Numbers tails = draw.list(count, 1 + count / 2);
    const std::int64_t limit =
        std::max(sum_of(durations), largest_of(heads) + largest_of(tails)) + draw.up_to(3);
    std::vector<std::int16_t> scratch(std::size_t{5} * count);
    Disjunctive<std::int16_t, std::int16_t*> scalar{scratch.data(), count};
    DisjunctiveLanes lanes;
    const Adjusted adjusted = adjust(scalar, heads, durations, tails, limit);
    EXPECT_EQ(adjust(lanes, heads, durations, tails, limit), adjusted);
    Sequence order = identity(count);
    for (bool more = count <= 6; more; more = std::next_permutation(order.begin(), order.end())) {
      Numbers start(count);
      std::int64_t time = 0;
      std::int64_t makespan = 0;
      for (const int id : order) {
        time = (start[id] = std::max(time, heads[id])) + durations[id];
        makespan = std::max(makespan, time + tails[id]);
      }
      if (makespan > limit) continue;
      ASSERT_LE(adjusted.bound, makespan);
      std::int64_t after = 0;
      for (const int id : reversed(order)) {
        after = std::max(after, tails[id]);
        ASSERT_LE(adjusted.heads[id], start[id]);
        ASSERT_LE(adjusted.tails[id], after);
        after += durations[id];
      }
    }
  });
}

}  // namespace
}  // namespace stagewise::detail
