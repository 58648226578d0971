// The classical rules, rounded tables, twins and variants of permutation shops.
#include "host/portfolio/strategy.hpp"
#include "host/problems/flow_shop/bound/machine_pairs.hpp"
#include "host/problems/machines/classical_rules.hpp"
#include "tests/models/random_shops.hpp"

namespace stagewise::detail {
namespace {

constexpr std::size_t kAmpleMemory = 1 << 30;
constexpr std::array kSummedObjectives{1, 2, 3, 4, 7, 8};

void roughen_times(const Draw& draw, ShopData& data, std::int64_t factor) {
  for (Numbers* times : {&data.times.cells, &data.release, &data.due, &data.deadline, &data.tail})
    draw.roughen(*times, factor);
}

/// Leaves the constraints under which a rule for the objective is exact.
void make_polynomial(ShopData& data, Objective objective, bool released) {
  const ObjectiveTraits& traits = traits_of(objective);
  if (objective != Objective::kMakespan || !released) data.release.clear();
  if (!data.release.empty()) data.tail.clear();
  if (traits.sum) data.precedences.clear();
  if (!data.release.empty() || (traits.sum && objective != Objective::kFlowtime))
    data.deadline.clear();
}

TEST(ClassicalRules, SolveThePolynomialCasesWithoutASearch) {
  for_each_seed(700, [](Random& random, int seed) {
    const int objective = std::array{0, 1, 2, 5, 6, 7, 8}[seed % 7];
    ShopData data = random_shop(Draw(random), 1 + random.below(6), 1, true);
    make_polynomial(data, data.objective = static_cast<Objective>(objective), random.below(2) == 0);
    const auto problem = shop_problem(data, for_objective(objective));
    const Truth truth = try_all_sequences(*problem, data.jobs());
    const RuleResult rule = apply_classical_rules(ShopTerms(data), data.precedences, {});
    ASSERT_EQ(rule.bound, truth.optimum.value_or(kInfinity));
    if (!truth.optimum) return;
    EXPECT_EQ(problem->evaluate({topological_order(data.precedences, rule.sequence)}),
              truth.optimum);
    EXPECT_EQ(run_strategy(*problem, on_cpu(1)).statistics.total().expanded, 0U);
  });
}

TEST(ClassicalRules, BoundEveryOtherCaseAndRoundLargeWeights) {
  int rounded = 0;
  for_each_seed(900, [&](Random& random, int seed) {
    const Draw draw = small_draw(random);
    ShopData data = random_shop(draw, 1 + random.below(6), 1, true);
    if (seed % 4 == 0) draw.roughen(data.weight, 1'000'000);
    data.objective = static_cast<Objective>(seed % 9);
    const Truth truth =
        try_all_sequences(*shop_problem(data, for_objective(seed % 9)), data.jobs());
    const RuleResult rule = apply_classical_rules(ShopTerms(data), data.precedences, {});
    EXPECT_LE(rule.bound, truth.optimum.value_or(kInfinity));
    rounded += rule.rounded ? 1 : 0;
  });
  EXPECT_GT(rounded, 0);
}

TEST(MachinePairs, BoundEveryShopAndSolveTwoMachines) {
  for_each_seed(600, [](Random& random, int seed) {
    const bool two = seed % 3 == 0;
    ShopData data =
        random_shop(Draw(random), 1 + random.below(6), two ? 2 : 3 + random.below(3), !two);
    data.objective = two || seed % 2 == 0 ? Objective::kMakespan : Objective::kMaxLateness;
    const auto problem = shop_problem(data, for_objective(static_cast<int>(data.objective)));
    const std::int64_t optimum =
        try_all_sequences(*problem, data.jobs()).optimum.value_or(kInfinity);
    const ShopTerms terms(data);
    const std::int64_t bound = MachinePairs(terms, {}).bound();
    EXPECT_LE(bound, optimum);
    if (!two) return;
    EXPECT_EQ(bound, optimum);
    EXPECT_EQ(run_strategy(*problem, on_cpu(1)).statistics.total().expanded, 0U);
  });
}

TEST(FlowShop, HeadsTailsAndPrecedencesMatchBruteForce) {
  for_each_seed(60, [](Random& random, int seed) {
    const Draw draw(random);
    ShopData data = random_shop(draw, 3 + seed % 5, 2 + random.below(4), seed % 3 != 0);
    data.deadline.clear();
    if (seed % 3 == 0) data.precedences = draw.precedences(data.jobs());
    const Factory make = [&] { return shop_problem(data, for_objective(seed % 3 == 1 ? 5 : 0)); };
    expect_agreement(make, try_all_sequences(*make(), data.jobs()), seed);
  });
}

TEST(FlowShop, NoWaitWithSideConstraintsMatchesBruteForce) {
  for_each_seed(60, [](Random& random, int seed) {
    const Draw draw(random);
    ShopData data = random_shop(draw, 2 + seed % 5, 2 + random.below(3), seed % 3 != 0);
    data.tail.clear();
    if (seed % 3 == 0) data.precedences = draw.precedences(data.jobs());
    ProblemOptions options = for_objective(0);
    options.set(kNoWaitOption, "yes");
    const Factory make = [&] { return shop_problem(data, options); };
    expect_agreement(make, try_all_sequences(*make(), data.jobs()), seed);
  });
}

TEST(FlowShop, InsertionMatchesBruteForce) {
  int inserted = 0;
  for_each_seed(120, [&](Random& random, int seed) {
    const Draw draw(random);
    const int jobs = 4 + seed % 4;
    ShopData data = random_shop(draw, jobs, 3 + random.below(4), false);
    const Numbers levels = draw.list(jobs, 6);
    for (int cell = 0; cell < size_of(data.times.cells); ++cell)
      data.times.cells[cell] += levels[cell / data.machines()];
    if (seed % 3 == 0) data.precedences = draw.precedences(jobs);
    const Factory make = [&] { return shop_problem(data, for_objective(0)); };
    const Truth truth = try_all_sequences(*make(), jobs);
    for (const Formulation& formulation :
         expect_plan_keeps_optimum(*make(), truth, seed % 2 * kMillionUnits, kAmpleMemory)
             .formulations)
      inserted += formulation.name == "insertion" ? 1 : 0;
    if (seed % 5 == 0) expect_agreement(make, truth, seed);
  });
  EXPECT_GT(inserted, 5);
}

// Little memory makes the slots longer than many jobs, and the largest numbers make the unit
// coarse.
TEST(OneMachine, ARoundedTimeTableKeepsTheOptimum) {
  int rounded = 0;
  for_each_seed(600, [&](Random& random, int seed) {
    const Draw draw = small_draw(random);
    ShopData data = random_shop(draw, 2 + random.below(6), 1, random.below(3) != 0);
    roughen_times(draw, data,
                  std::array<std::int64_t, 4>{2, 7, 1000, 2'000'000'000'000}[random.below(4)]);
    const auto problem = shop_problem(data, for_objective(kSummedObjectives[seed % 6]));
    const std::size_t memory =
        std::size_t{1000} * data.jobs() * data.jobs() * (2 << random.below(6));
    rounded +=
        is_rounded(expect_plan_keeps_optimum(*problem, try_all_sequences(*problem, data.jobs()),
                                             500 * kMillionUnits, memory),
                   "time-table")
            ? 1
            : 0;
  });
  EXPECT_GT(rounded, 30);
}

TEST(FlowShop, RoundedLagsKeepTheOptimum) {
  int rounded = 0;
  for_each_seed(160, [&](Random& random, int seed) {
    const Draw draw = small_draw(random);
    ShopData data = random_shop(draw, 4 + seed % 4, 2, false);
    draw.roughen(data.times.cells,
                 std::array<std::int64_t, 3>{30, 1000, 2'000'000'000'000}[random.below(3)]);
    const auto problem = shop_problem(data, for_objective(1));
    const std::size_t memory =
        std::size_t{104} * data.jobs() * data.jobs() * (60 + random.below(60));
    rounded +=
        is_rounded(expect_plan_keeps_optimum(*problem, try_all_sequences(*problem, data.jobs()),
                                             kMillionUnits, memory),
                   "lag-table")
            ? 1
            : 0;
  });
  EXPECT_GT(rounded, 8);
}

TEST(Shop, TwinJobsMatchBruteForce) {
  int ordered = 0;
  for_each_seed(270, [&](Random& random, int seed) {
    const int jobs = 3 + random.below(4);
    ShopData data = random_shop(Draw(random), jobs, 1 + random.below(3), true);
    for (int job = 2; job < jobs; ++job) {
      const int like = random.below(2);
      std::copy_n(&data.times(like, 0), data.machines(), &data.times(job, 0));
      for (Numbers* list : {&data.release, &data.due, &data.deadline, &data.weight, &data.tail}) {
        if (!list->empty() && random.below(10) > 0) (*list)[job] = (*list)[like];
      }
    }
    const auto problem = shop_problem(data, for_objective(seed % 9));
    ordered += keeps_twins_in_order(*problem, try_all_sequences(*problem, jobs)) ? 1 : 0;
  });
  EXPECT_GT(ordered, 10);
}

TEST(Shop, AUnitAndALateStartChangeNeitherTheSearchNorTheSequence) {
  for_each_seed(90, [](Random& random, int seed) {
    ShopData data = random_shop(small_draw(random), 9, 1 + random.below(3), true);
    data.release.resize(data.jobs());
    data.release[0] = 0;
    data.times.cells[0] = data.weight[0] = 1;
    ShopData other = data;
    for (Numbers* lengths : {&other.times.cells, &other.tail})
      std::ranges::transform(*lengths, lengths->begin(), [](auto length) { return 60 * length; });
    for (Numbers* dates : {&other.release, &other.due, &other.deadline})
      std::ranges::transform(*dates, dates->begin(),
                             [](auto date) { return Units{60, 1'000'003}.given(date); });
    const Outcome plain = run_strategy(*shop_problem(data, for_objective(seed % 9)), on_cpu(1));
    const Outcome scaled = run_strategy(*shop_problem(other, for_objective(seed % 9)), on_cpu(1));
    EXPECT_EQ(scaled.status, plain.status);
    EXPECT_EQ(scaled.statistics.stages, plain.statistics.stages);
    EXPECT_EQ(scaled.best.value_or(Found{}).solution, plain.best.value_or(Found{}).solution);
  });
}

TEST(Shop, JobsThatAreReleasedFarApartAreSolvedInParts) {
  int split = 0;
  for_each_seed(60, [&](Random& random, int seed) {
    const Draw draw = small_draw(random);
    ShopData data = random_shop(draw, 14, 1 + random.below(2), false);
    for (int job = 0; job < data.jobs(); ++job) {
      const std::int64_t wave = draw.most * data.machines() * 4 * random.below(5);
      data.release.push_back(wave + draw());
      data.due[job] += wave;
    }
    const auto problem = shop_problem(data, for_objective(kSummedObjectives[seed % 6]));
    split += problem->parts() ? 1 : 0;
    Settings plain = on_cpu(1);
    plain.plain = true;
    const Outcome outcome = run_strategy(*problem, on_cpu(1));
    EXPECT_EQ(outcome.status, Status::kOptimal);
    EXPECT_EQ(outcome.bound, run_strategy(*problem, plain).bound);
  });
  EXPECT_GT(split, 2);
}

}  // namespace
}  // namespace stagewise::detail
