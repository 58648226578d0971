#include "host/portfolio/strategy.hpp"
#include "host/problems/flow_shop/formulations/makespan_batch.hpp"
#include "host/problems/machines/decomposition.hpp"
#include "host/search/search.hpp"
#include "tests/models/random_shops.hpp"

namespace stagewise::detail {
namespace {

void expect_shop_agrees(const ShopData& data, int objective, bool no_wait, int seed) {
  ProblemOptions options = for_objective(objective);
  if (no_wait) options.set(kNoWaitOption, "yes");
  const Factory make = [&] { return shop_problem(data, options); };
  SCOPED_TRACE(kObjectives[objective].name);
  Truth truth = try_all_sequences(*make(), data.jobs());
  truth.bounds_spare_only_optima =
      data.times.columns == 2 && kObjectives[objective].name.ends_with("flowtime");
  expect_agreement(make, truth, seed);
}

TEST(FlowShop, MakespanMatchesBruteForce) {
  for_each_seed(150, [](Random& random, int seed) {
    expect_shop_agrees(random_shop(Draw(random), 1 + seed % 7, 2 + random.below(5), false), 0,
                       random.below(4) == 0, seed);
  });
}

// If each job takes the same time everywhere, every order takes their sum and the longest again for
// each further machine.
TEST(FlowShop, JobsThatAreAlikeOnAllMachinesAreProvedAtTheRoot) {
  ShopData data;
  data.times = Matrix(60, 20);
  for (int cell = 0; cell < 60 * 20; ++cell) data.times.cells[cell] = 1 + cell / 20;
  Settings settings = on_cpu();
  settings.beam = 1;
  const Outcome outcome = run_strategy(*shop_problem(data, {}), settings);
  EXPECT_EQ(outcome.status, Status::kOptimal);
  EXPECT_EQ(outcome.bound, 60 * 61 / 2 + 19 * 60);
}

TEST(FlowShop, EveryObjectiveAndConstraintMatchesBruteForce) {
  for_each_seed(180, [](Random& random, int seed) {
    const ShopData data =
        random_shop(Draw(random), 2 + random.below(5), 2 + random.below(3), random.below(3) != 0);
    expect_shop_agrees(data, seed % 9, random.below(5) == 0, seed);
  });
}

TEST(FlowShop, TwoMachineFlowTimeMatchesBruteForce) {
  for_each_seed(40, [](Random& random, int seed) {
    expect_shop_agrees(random_shop(Draw(random), 7, 2, false), 1, false, seed);
  });
}

// Larger shops give the table of lags time to remove most of its states.
TEST(FlowShop, TwoMachineFlowTimeMatchesThePlainRecurrence) {
  for_each_seed(40, [](Random& random, int seed) {
    ShopData data;
    data.times = Matrix(10 + seed % 4, 2);
    for (std::int64_t& time : data.times.cells) time = random.between(0, seed % 3 == 0 ? 3 : 25);
    const auto problem = shop_problem(data, {.objective = "flowtime"});
    Settings plain = on_cpu(1);
    plain.plain = true;
    const Found best = run_strategy(*problem, plain).best.value_or(Found{});
    Hardware hardware(plain);
    const Plan plan = problem->plan(
        {Mode::kBounded, best.value, 1000 * kMillionUnits, &best, "", hardware.host()});
    ASSERT_EQ(plan.formulations.size(), 1U);
    const auto search = run_search(hardware, plan.formulations[0], {{}, {.limit = best.value}});
    ASSERT_EQ(search->pool.best.size(), 1U);
    EXPECT_EQ(search->pool.best[0].value, best.value);
  });
}

TEST(OneMachine, EveryObjectiveAndConstraintMatchesBruteForce) {
  for_each_seed(300, [](Random& random, int seed) {
    expect_shop_agrees(random_shop(Draw(random), 1 + random.below(7), 1, random.below(3) != 0),
                       seed % 9, false, seed);
  });
}

TEST(OneMachine, TardinessRulesAndDecompositionMatchThePlainRecurrence) {
  for_each_seed(400, [](Random& random, int seed) {
    const ShopData data = random_shop(Draw(random), 8 + seed % 5, 1, false);
    const ProblemOptions options{.objective = seed % 4 == 0 ? "weighted-tardiness" : "tardiness"};
    Settings plain = on_cpu(1);
    plain.plain = true;
    EXPECT_EQ(run_strategy(*shop_problem(data, options), on_cpu(1 + seed % 2)).bound,
              run_strategy(*shop_problem(data, options), plain).bound);
  });
}

// Close due dates make each set recur at many starts, which is where the memo's bounds act.
TEST(OneMachine, DecompositionMatchesThePlainRecurrenceWithAnyMemo) {
  for_each_seed(240, [](Random& random, int seed) {
    const int jobs = 10 + seed % 5;
    const int longest = seed % 3 == 0 ? 4 : 30;
    ShopData data;
    data.times = Matrix(jobs, 1);
    for (std::int64_t& duration : data.times.cells) {
      duration = random.between(0, longest);
      data.due.push_back(jobs * longest * (seed % 4) / 12 + random.between(-2, jobs * longest / 6));
    }
    const auto problem = shop_problem(data, {.objective = "tardiness"});
    Settings plain = on_cpu(1);
    plain.plain = true;
    const auto optimum = run_strategy(*problem, plain).bound;
    for (const std::size_t bytes : {600, 1 << 20}) {
      MemoryBudget memory(bytes);
      std::uint64_t subproblems = 0;
      const auto found = minimise_total_tardiness(
          data.times.cells, data.due, {memory, Threads(), Stop()}, UINT64_MAX, subproblems);
      ASSERT_TRUE(found);
      EXPECT_EQ(found->value, optimum);
      EXPECT_EQ(problem->evaluate(found->solution), optimum);
      EXPECT_EQ(memory.used(), 0U);
    }
  });
}

// Emmons's rules would put job 2 before job 3 and reach 5.
TEST(OneMachine, TardinessRulesYieldToTheUsersPrecedences) {
  EXPECT_EQ(optimum_of("name,duration,due,weight,after\na,1,2,2,\nb,1,0,1,a\nc,1,0,1,\n"), 4);
}

TEST(FlowShop, VectorExpansionEqualsTheScalarOne) {
  for_each_seed(30, [](Random& random, int seed) {
    const int jobs = 2 + random.below(seed % 2 == 0 ? 30 : 140);
    const int machines = 2 + random.below(40);
    Grid<std::int16_t> by_job(jobs, machines);
    std::vector<std::int16_t> root(3 * static_cast<std::size_t>(machines));
    for (int cell = 0; cell < jobs * machines; ++cell) {
      by_job.cells[cell] = static_cast<std::int16_t>(random.below(20));
      root[2 * machines + cell % machines] =
          static_cast<std::int16_t>(root[2 * machines + cell % machines] + by_job.cells[cell]);
    }
    TableStore tables;
    const Table<std::int16_t> times = tables.keep(by_job.cells);
    BoundedMakespan<std::int16_t> model{jobs,  machines, seed % 3 != 0,
                                        times, {},       tables.keep(root)};
    if (seed % 5 < 2)
      model.waits_for = tables.keep(two_ended_table(jobs, Draw(random).precedences(jobs)));
    model.vector_table = tables.keep(makespan_vector_table(model));
    const Layout layout(model.shape(), 2);
    const auto children_of = [&](const CpuKernels& kernels, std::vector<Word> parents, int depth) {
      const std::size_t count = parents.size() / layout.row_words;
      parents.resize(parents.size() + Rows::kSlack);
      std::vector<Word> children((count * jobs + 1) * layout.row_words + Rows::kSlack);
      std::vector<Word> scratch(layout.shape.scratch);
      std::vector<Offer<std::int64_t>> offers(jobs);
      Yield yield;
      const Step step{.limit = std::int64_t{11} * (jobs + machines), .depth = depth};
      ExpandTask task{
          layout, step,           parents.data(), 0,      count, children.data(), count * jobs,
          0,      scratch.data(), offers.data(),  &yield, 0};
      kernels.expand(task);
      children.resize(task.written * layout.row_words);
      return children;
    };
    const CpuModel scalar(model);
    std::vector<Word> stage(layout.row_words);
    scalar.root(layout, stage.data());
    for (int depth = 0; depth < jobs - 1; ++depth) {
      const std::vector<Word> expected = children_of(scalar, stage, depth);
      ASSERT_EQ(children_of(CpuModel(model, expand_makespan_batch), stage, depth), expected);
      stage = expected;
      stage.resize(std::min<std::size_t>(stage.size(), std::size_t{45} * layout.row_words));
    }
  });
}

}  // namespace
}  // namespace stagewise::detail
