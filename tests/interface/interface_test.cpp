#include <array>
#include <cmath>

#include "host/api/selftest.hpp"
#include "stagewise/pricing.hpp"
#include "stagewise/solve.hpp"
#include "tests/support/oracle.hpp"

namespace stagewise::detail {
namespace {

Options cpu_options() { return {.engine = EngineChoice::kCpu}; }

TEST(Interface, SolvesAShopFromVectorsInTheUsersUnits) {
  const std::vector<std::vector<double>> times{{0.3, 0.1}, {0.1, 0.4}, {0.2, 0.2}};
  const auto shop =
      ProblemInstance::build({{"problem", "flowshop"}, {"name", "line"}, {"times", times}});
  EXPECT_EQ(shop.name() + " " + shop.problem() + " " + shop.objective(), "line flowshop makespan");
  const ProblemResult result = solve(shop, cpu_options(), ProblemSolution{{1, 2, 3}});
  EXPECT_EQ(result.status, Status::kOptimal);
  EXPECT_EQ(result.value, 0.8);
  EXPECT_EQ(result.bound, 0.8);
  EXPECT_EQ(result.solution.value().sequence.front(), 2);
  EXPECT_EQ(result.solution.value().starts[1], (std::vector{0.0, 0.1}));
  EXPECT_NE(result.json.find("\"value\": 0.8,"), std::string::npos);
  EXPECT_THROW(solve(shop, cpu_options(), ProblemSolution{{1, 1, 3}}), std::invalid_argument);
}

TEST(Interface, TakesPairsOptionalsAndOptions) {
  const std::vector<std::vector<std::pair<int, int>>> jobs{{{0, 3}, {1, 2}}, {{1, 4}, {0, 1}}};
  const auto shop = ProblemInstance::build({{"problem", "jobshop"}, {"jobs", jobs}},
                                           {{"maintenance", "3:5"}, {"no_wait", false}});
  EXPECT_EQ(solve(shop, cpu_options()).status, Status::kInfeasible);
  const auto free = ProblemInstance::build({{"problem", "jobshop"}, {"jobs", jobs}});
  const ProblemResult result = solve(free, cpu_options());
  EXPECT_EQ(result.value, 6);
  EXPECT_EQ(solve(free, cpu_options(), result.solution).value, 6);

  const std::array<std::optional<int>, 2> deadlines{5, std::nullopt};
  const auto single = ProblemInstance::build(
      {{"problem", "single"}, {"durations", {5, 1}}, {"deadline", deadlines}},
      {{"objective", "flowtime"}});
  EXPECT_EQ(solve(single, cpu_options()).value, 11);
}

TEST(Interface, AMaximumKeepsItsSignInBoundsAndProgress) {
  const auto order = ProblemInstance::build({{"problem", "lop"}, {"matrix", {{0, 1.5}, {2.5, 0}}}});
  Options options = cpu_options();
  Progress last;
  options.progress = [&](const Progress& progress) { last = progress; };
  options.upper_bound = 2;
  options.all_optima = true;
  const ProblemResult result = solve(order, options);
  EXPECT_EQ(result.value, 2.5);
  EXPECT_EQ(result.optima, 1U);
  EXPECT_EQ(result.solutions.at(0).sequence, (std::vector{2, 1}));
  EXPECT_EQ(last.value, 2);
  EXPECT_EQ(last.bound, 3);
  options.upper_bound = 3;
  EXPECT_EQ(solve(order, options).status, Status::kInfeasible);
}

TEST(Interface, PricesTheRoutesOfAnInstanceInMemory) {
  const auto fleet = ProblemInstance::build(
      {{"depots", {Fields{{"at", {0, 0}}}}},
       {"vehicles", {Fields{{"capacity", 1}}}},
       {"customers",
        {Fields{{"at", {3, 4}}, {"delivery", 1}}, Fields{{"at", {0, 1}}, {"delivery", 1}}}}});
  EXPECT_EQ(solve(fleet, cpu_options()).value, 12);
  const Pricing pricing = RoutePricer(fleet).price({11, 0}, 1, cpu_options());
  EXPECT_EQ(pricing.routes.at(0).customers, std::vector{1});
  EXPECT_EQ(pricing.routes.at(0).reduced_cost, -1);
}

TEST(Interface, ASolutionSaysWhichMachinesItUsesAndServesAsAStart) {
  using Lists = std::vector<std::vector<int>>;
  const auto parallel =
      ProblemInstance::build({{"problem", "parallel"}, {"times", Lists{{9, 2}, {3, 9}}}});
  const ProblemSolution sequences =
      solve(parallel, cpu_options()).solution.value_or(ProblemSolution{});
  EXPECT_EQ(sequences.sequences, (Lists{{2}, {1}}));
  EXPECT_EQ(solve(parallel, cpu_options(), sequences).value, 3);
  const auto hybrid = ProblemInstance::build(
      {{"problem", "flowshop"}, {"times", Lists{{1, 6}, {1, 6}}}}, {{"machines", "1,2"}});
  const ProblemSolution schedule =
      solve(hybrid, cpu_options()).solution.value_or(ProblemSolution{});
  EXPECT_EQ(schedule.machines.at(0).at(1) + schedule.machines.at(1).at(1), 2 + 3);
  EXPECT_EQ(solve(hybrid, cpu_options(), schedule).value, 8);
}

TEST(Interface, BadInputIsRefused) {
  const Fields tour{{"problem", "tsp"}, {"points", {{0, 0}, {0, 1}}}};
  EXPECT_EQ(solve(ProblemInstance::build(tour, {{"start", 2}}), cpu_options()).value, 1);
  for (const Fields& options :
       {Fields{{"no-such", 1}}, Fields{{"open", "no"}}, Fields{{"blocking", true}},
        Fields{{"jobs", 0}}, Fields{{"open", true}, {"open", false}}})
    EXPECT_THROW(ProblemInstance::build(tour, options), std::invalid_argument);
  EXPECT_THROW(ProblemInstance::build({{"problem", "lop"}, {"matrix", {{0, NAN}, {1, 0}}}}),
               std::invalid_argument);
  EXPECT_THROW(ProblemInstance::read("no-such-file"), std::invalid_argument);
  EXPECT_THROW(RoutePricer{ProblemInstance::build(tour)}, std::invalid_argument);
}

TEST(Registry, EveryFamilyHasSelfTestsOfItsOwnAndItsKindsAreRead) {
  for (const Family& family : all_families()) {
    EXPECT_EQ(find_family(family.name), &family);
    EXPECT_FALSE(family.self_tests.empty()) << family.name;
    for (const SelfTestCase& test : family.self_tests)
      EXPECT_EQ(make_problem(test)->facts.problem, family.name);
    for (const RandomKind& kind : family.random_kinds) {
      const auto problem =
          generated(std::string(kind.name), 6, 3, {.problem = std::string(family.name)});
      EXPECT_EQ(problem->facts.problem, family.name);
    }
  }
}

}  // namespace
}  // namespace stagewise::detail
