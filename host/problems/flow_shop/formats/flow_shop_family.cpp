#include "host/input/family.hpp"
#include "host/problems/flow_shop/flow_shop_problem.hpp"
#include "host/problems/flow_shop/formats/flow_shop_formats.hpp"
#include "host/problems/machines/formats/shop_options.hpp"

namespace stagewise::detail::families::flow_shop {
namespace {

std::unique_ptr<Problem> build(Instance& instance, const ProblemOptions& options) {
  return make_flow_shop(take_shop(instance, options));
}

}  // namespace

Family describe() {
  return {
      .name = "flowshop",
      .objectives = shop_objectives(),
      .form = SolutionForm::kJobSequence,
      .options = {kNoWaitOption, kBlockingOption, kMachinesOption},
      .classify = classify_shop,
      .build = build,
      .read_json = read_json,
      .usual_form =
          "a table with a row for each job and a column for each machine, such as `job,M1,M2`",
      .table = {.read = read_table},
      .keyword_formats = {{"Taillard's flow-shop format", is_taillard, read_taillard_shops},
                          {"blocks of flow shops, with a row for each job", has_shop_blocks,
                           read_shop_blocks},
                          {"a flow shop with a Reldue section", has_reldue, read_reldue},
                          {"Ruiz's flow shop with setups", has_ssd, read_ssd}},
      .bare_formats = {{.description = "two sizes and the durations",
                        .example = "3 2 / 4 1 / 2 5 / 3 3",
                        .read = read_time_matrix,
                        .transposes = true},
                       {.description =
                            "two sizes, the durations and a matrix of setups for each machine",
                        .example = "2 1 / 4 / 2 / 0 3 / 5 0",
                        .read = read_setup_matrices,
                        .fit = BareFormat::Fit::kLast,
                        .also_for = "jobshop"}},
      .named_instances = {"ta001 ... ta120", "Taillard's flow shops", taillard_instance},
      .random_kinds = random_kinds(),
      .self_tests = {
          {"flowshop, makespan", {"flowshop", 9, 6}},
          {"flowshop, three machines", {"flowshop", 10, 3}},
          {"flowshop, flow time", {"flowshop", 8, 4}, {.objective = "flowtime"}},
          {"flowshop, flow time on two machines", {"flowshop", 9, 2}, {.objective = "flowtime"}},
          {"flowshop, no waiting", {"flowshop", 9, 4}, {.of_families = {{"no-wait", "yes"}}}},
          {"flowshop, setups", {"flowshop-setups", 8, 3}},
          {"flowshop, blocking", {"flowshop", 8, 4}, {.of_families = {{"blocking", "yes"}}}}}};
}

}  // namespace stagewise::detail::families::flow_shop
