#include "host/problems/flow_shop/bound/lag_relaxation.hpp"
#include "host/problems/flow_shop/bound/position_relaxation.hpp"
#include "host/problems/flow_shop/flow_shop_problem.hpp"
#include "host/problems/machines/bound/time_relaxation.hpp"
#include "host/problems/machines/decomposition.hpp"
#include "host/problems/machines/no_wait.hpp"
#include "tests/support/oracle.hpp"

namespace stagewise::detail {
namespace {

std::string refusal(const std::function<void()>& build) {
  try {
    build();
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

ShopData small_shop(int machines, Objective objective) {
  ShopData data;
  data.times = Matrix(4, machines, 3);
  data.due = {2, 4, 6, 8};
  data.objective = objective;
  return data;
}

TEST(Features, OneThatNoMethodSupportsIsRefusedByName) {
  ShopData data = small_shop(2, Objective::kMakespan);
  data.routes.assign(4, {1, 0});
  EXPECT_EQ(refusal([&] { make_problem({{.problem = "flowshop"}, data}, {}); }),
            "this problem cannot have jobs with routes of their own: no method supports that");
  EXPECT_EQ(refusal([] {
              generated("jobshop", 3, 3,
                        {.of_families = {{"no-wait", "yes"}, {"maintenance", "200:5"}}});
            }),
            "a job shop with --no-wait cannot have maintenance: no method supports that");
  EXPECT_EQ(refusal([] {
              problem_from("a,b,release\n1,2,3\n4,5,6\n",
                           {.of_families = {{"maintenance", "9:1"}}});
            }),
            "a shop with --maintenance cannot have release dates: no method supports that");
}

TEST(Features, AModelRefusesWhatOnlyAnotherSupports) {
  ShopData data = small_shop(2, Objective::kMakespan);
  data.release = {0, 0, 0, 1};
  EXPECT_THROW(make_makespan_flow_shop(data), InputError);
  EXPECT_THROW(make_no_wait_shop(data, make_flow_shop), InputError);
  EXPECT_TRUE(make_general_flow_shop(data)->features.has(feature::kReleaseDates));
}

TEST(Features, ANewOneSwitchesEveryRuleAndRelaxationOff) {
  constexpr std::size_t kMemory = 1 << 30;
  ShopTerms tardiness(small_shop(1, Objective::kTardiness));
  ShopTerms flow_time(small_shop(2, Objective::kFlowtime));
  for (const bool known : {true, false}) {
    for (ShopTerms* terms : {&tardiness, &flow_time})
      terms->features.set({"a new constraint"}, !known);
    MachineTerms ordered(tardiness, {});
    ordered.add_dominant_precedences({});
    EXPECT_EQ(ordered.order.precedes(0, 1), known);
    EXPECT_EQ(can_decompose(tardiness), known);
    EXPECT_EQ(tardiness.delay_costs_at_most_weight(), known);
    EXPECT_EQ(TimeRelaxation::grid_for(tardiness, 0, kMemory).has_value(), known);
    EXPECT_EQ(LagRelaxation::suits(flow_time), known);
    EXPECT_EQ(PositionRelaxation::suits(flow_time), known);
  }
}

}  // namespace
}  // namespace stagewise::detail
