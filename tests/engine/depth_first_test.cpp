// A device's depth-first search, and the models' tuned kernels, against the plain forms on the CPU.
// Under a fixed limit both search the same tree, so every depth's count must be the same.
#include "host/portfolio/strategy.hpp"
#include "host/problems/job_shop/job_shop_problem.hpp"
#include "host/search/search.hpp"
#include "tests/support/oracle.hpp"

namespace stagewise::detail {
namespace {

struct Tree {
  std::vector<std::uint64_t> expanded;
  std::uint64_t solutions;

  bool operator==(const Tree&) const = default;
};

Tree search_tree(const Formulation& formulation, std::int64_t limit, const Sequence& start,
                 const Settings& settings) {
  Hardware hardware(settings);
  const auto search =
      run_search(hardware, formulation,
                 {{}, {.limit = limit, .keep = 3, .count_all = true}, {open_labels_of({start})}});
  const SearchStatistics statistics = search->statistics();
  EXPECT_TRUE(search->finished());
  if (settings.engine != EngineChoice::kAuto)
    EXPECT_EQ(hardware.engine_name() == "cpu", settings.engine == EngineChoice::kCpu);
  EXPECT_EQ(search->pool.best.size(), std::min<std::uint64_t>(search->pool.count, 3));
  Tree tree{{}, search->pool.count};
  for (const StageCounts& counts : statistics.stages) tree.expanded.push_back(counts.expanded);
  while (!tree.expanded.empty() && tree.expanded.back() == 0) tree.expanded.pop_back();
  return tree;
}

Settings on_device() {
  Settings settings = on_cpu(1);
  settings.engine = EngineChoice::kCuda;
  return settings;
}

Plan plan_for(Problem& problem, Mode mode, std::int64_t limit) {
  const Settings settings = on_cpu(1);
  const Hardware hardware(settings);
  return problem.plan({mode, limit, 0, nullptr, "", hardware.host()});
}

std::unique_ptr<Problem> flow_shop(const Matrix& times) {
  std::string text = R"({"problem": "flowshop", "times": [)";
  for (int job = 0; job < times.rows; ++job) {
    for (int machine = 0; machine < times.columns; ++machine)
      text += (machine > 0 ? "," : job > 0 ? "],[" : "[") + std::to_string(times(job, machine));
  }
  return problem_from(text + "]]}");
}

class DepthFirst : public testing::Test {
 protected:
  void SetUp() override {
    if (!has_device()) GTEST_SKIP() << survey_devices().why_none;
  }
};

// The sizes lie on both sides of each kernel's machines and of each word and chunk of jobs. The
// times reach past what pairs of halves can hold, and past 16 bits.
TEST_F(DepthFirst, FlowShopsHaveTheSameTreeAsOnTheCpu) {
  constexpr std::array kMachines{2, 3, 4, 5, 6, 10, 11, 15, 16, 19, 20, 21};
  constexpr std::array kJobs{1, 7, 9, 17, 32, 33, 65, 128, 129};
  constexpr std::array kHorizons{0, 0, 26'000, 30'000, 90'000};
  for_each_seed(108, [&](Random& random, int seed) {
    const int jobs = kJobs[seed / kMachines.size() % kJobs.size()];
    Matrix times(jobs, kMachines[seed % kMachines.size()]);
    const int most = std::max(5, kHorizons[random.below(5)] / (jobs + 3 * times.columns));
    for (std::int64_t& time : times.cells) time = random.between(0, most);
    const auto problem = flow_shop(times);
    Sequence start = identity(jobs);
    random.shuffle(start);
    start.resize(std::max(0, jobs - 7));
    for (int& move : start) move = 2 * move + static_cast<int>(random.below(2));

    const Settings cpu = on_cpu(1);
    Hardware hardware(cpu);
    const auto best = run_search(
        hardware, plan_for(*problem, Mode::kAllOptima, problem->ceiling()).formulations.at(0),
        {{}, {.limit = problem->ceiling()}, {open_labels_of({start})}});
    const std::int64_t limit = best->pool.best.at(0).value + most / 4;
    const Formulation formulation = plan_for(*problem, Mode::kAllOptima, limit).formulations.at(0);
    const Tree expected = search_tree(formulation, limit, start, cpu);
    EXPECT_GT(expected.solutions, 0U);
    EXPECT_EQ(search_tree(formulation, limit, start, on_device()), expected);
  });
}

// Small shops get a warp for each label, and larger ones a block.
TEST_F(DepthFirst, JobShopCrewsPropagateAsTheCpuDoes) {
  for_each_seed(36, [](Random& random, int seed) {
    const Draw draw(random);
    JobShopData data;
    data.machines = 3 + static_cast<int>(random.below(4));
    data.jobs.resize(3 + random.below(4));
    for (auto& job : data.jobs) {
      for (int step = 0; step < data.machines; ++step)
        job.push_back({static_cast<int>(random.below(data.machines)),
                       random.between(seed % 4 == 0 ? 0 : 1, 60) * draw.scale});
    }
    const auto problem = make_job_shop(data);
    const std::int64_t optimum = run_strategy(*problem, on_cpu(1)).best.value().value;
    for (const Formulation& formulation :
         plan_for(*problem, Mode::kBounded, optimum).formulations) {
      SCOPED_TRACE(formulation.name);
      const auto first_turns = [&](const Settings& settings) {
        Hardware hardware(settings);
        const auto search = run_search(hardware, formulation, {{.beam = 12}, {.limit = optimum}});
        return search->statistics().stages;
      };
      EXPECT_EQ(first_turns(on_device()), first_turns(on_cpu(1)));
    }
  });
}

// The engines learn at different moments, so the ratings are off.
TEST_F(DepthFirst, AJobShopsProofHasTheSameTreeAsOnTheCpu) {
  const ProblemOptions maintained{.of_families = {{"maintenance", "150:30"}}};
  for (const auto& problem : {generated("jobshop", 7, 7), generated("jobshop", 4, 4, maintained)}) {
    const std::int64_t optimum = run_strategy(*problem, on_cpu()).best.value().value;
    for (Formulation formulation : plan_for(*problem, Mode::kBounded, optimum).formulations) {
      if (formulation.filter) continue;
      SCOPED_TRACE(formulation.name);
      formulation.learns = false;
      const Tree expected = search_tree(formulation, optimum, {}, on_cpu(1));
      EXPECT_GT(expected.solutions, 0U);
      EXPECT_EQ(search_tree(formulation, optimum, {}, on_device()), expected);
    }
  }
}

// Past 16 operations on a machine a warp takes two turns, and 16-bit sets take two values.
TEST_F(DepthFirst, AWarpPropagatesLongMachinesAsTheCpuDoes) {
  for (const int jobs : {16, 17, 32}) {
    const auto problem = generated("jobshop", jobs, 2);
    const std::int64_t optimum = run_strategy(*problem, on_cpu()).best.value().value;
    const Formulation formulation = plan_for(*problem, Mode::kBounded, optimum).formulations.at(0);
    ASSERT_TRUE(formulation.learns);
    const auto descent = [&](const Settings& settings) {
      Hardware hardware(settings);
      const auto search = run_search(hardware, formulation, {{.beam = 1}, {.limit = optimum}});
      return search->statistics().stages;
    };
    EXPECT_EQ(descent(on_device()), descent(on_cpu(1)));
  }
}

/// A tree of some hundred thousand labels, which keeps many explorers busy for many launches.
class WideTree : public DepthFirst {
 protected:
  Tree search(const Settings& settings) const {
    return search_tree(formulation_, kLimit, {}, settings);
  }

  static constexpr std::int64_t kLimit = 1584;  // The optimum is 1582.
  std::unique_ptr<Problem> problem_ = generated("ta011", 0);
  Formulation formulation_ = plan_for(*problem_, Mode::kAllOptima, kLimit).formulations.at(0);
  Tree expected_ = search(on_cpu());
};

TEST_F(WideTree, IsSearchedWholeByTheDevice) {
  EXPECT_GT(std::ranges::max(expected_.expanded), 10'000U);
  EXPECT_EQ(search(on_device()), expected_);
}

TEST_F(WideTree, IsSharedBetweenTheDeviceAndTheTeam) {
  Settings settings = on_cpu(3);
  settings.engine = EngineChoice::kAuto;
  EXPECT_EQ(search(settings), expected_);
}

TEST_F(WideTree, IsSharedBetweenDevicesWithOrWithoutRoom) {
  for (const std::size_t bytes : {SIZE_MAX, std::size_t{1'500'000}}) {
    Settings settings = on_device();
    settings.only_device.reset();
    settings.smallest_spread_stage = 50;
    settings.device_bytes = bytes;
    EXPECT_EQ(search(settings), expected_) << bytes;
  }
}

TEST_F(WideTree, FitsADeviceWithRoomForFewExplorersOrNone) {
  for (const std::size_t bytes : {1'500'000, 300'000}) {
    Settings settings = on_device();
    settings.device_bytes = bytes;
    EXPECT_EQ(search(settings), expected_) << bytes;
  }
}

TEST(OpenLabels, OfPathsSharesAncestorsAndKeepsTheOrder) {
  const OpenLabels frontier = open_labels_of({{4, 7, 1}, {9}, {4, 7, 0}, {4, 2}});
  ASSERT_EQ(frontier.levels.size(), 4U);
  EXPECT_TRUE(frontier.is_consistent());
  const std::vector<std::vector<Link>> links{{0},
                                             {make_link(0, 4), make_link(0, 9)},
                                             {make_link(0, 7), make_link(0, 2)},
                                             {make_link(0, 1), make_link(0, 0)}};
  for (std::size_t depth = 0; depth < links.size(); ++depth) {
    EXPECT_EQ(frontier.levels[depth].links, links[depth]);
    EXPECT_EQ(frontier.levels[depth].first_open, depth < 3 ? 1U : 0U);
  }
}

}  // namespace
}  // namespace stagewise::detail
