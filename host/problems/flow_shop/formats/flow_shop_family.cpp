#include "host/input/family.hpp"
#include "host/problems/flow_shop/flow_shop_problem.hpp"
#include "host/problems/flow_shop/formats/flow_shop_files.hpp"
#include "host/problems/flow_shop/formats/flow_shop_generators.hpp"
#include "host/problems/flow_shop/formats/flow_shop_table.hpp"
#include "host/problems/machines/formats/shop_options.hpp"

namespace stagewise::detail::families::flow_shop {
namespace {

std::unique_ptr<Problem> build(Instance& instance, const ProblemOptions& options) {
  return make_flow_shop(take_shop(instance, options));
}

template <bool kCorrelated, bool kTrend>
RandomKind kind(std::string_view name, std::string_view description) {
  return {name, description, kMostJobs,
          [](Generator& generator) { return random_shop(generator, kCorrelated, kTrend); }};
}

template <Correlation kCorrelation>
RandomKind structured_kind(std::string_view name, std::string_view description) {
  return {name, description, kMostJobs,
          [](Generator& generator) { return structured_shop(generator, kCorrelation); }};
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
      .random_kinds =
          {kind<false, false>("flowshop", "durations from 1 to 100"),
           kind<true, false>("flowshop-correlated", "each job is long or short on all machines"),
           kind<false, true>("flowshop-trend", "durations rise from machine to machine"),
           kind<true, true>("flowshop-correlated-trend", "both of the above"),
           structured_kind<Correlation::kByJob>(
               "flowshop-by-job",
               "Watson's: a narrow range for each job, within a spread (0.5) of 1 to 99"),
           structured_kind<Correlation::kByMachine>("flowshop-by-machine",
                                                    "the same with a range for each machine"),
           {"flowshop-setups",
            "Ruiz's: changeovers on each machine of up to 100 times the spread (0.5)", kMaxItems,
            shop_with_setups}},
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
