#include "host/input/family.hpp"
#include "host/problems/machines/formats/one_machine_formats.hpp"
#include "host/problems/machines/formats/shop_options.hpp"
#include "host/problems/machines/one_machine_problem.hpp"

namespace stagewise::detail::families::one_machine {
namespace {

std::unique_ptr<Problem> build(Instance& instance, const ProblemOptions& options) {
  return make_one_machine(take_shop(instance, options));
}

}  // namespace

Family describe() {
  return {
      .name = "single",
      .objectives = shop_objectives(),
      .form = SolutionForm::kJobSequence,
      .options = {kNoWaitOption},
      .classify = classify_shop,
      .build = build,
      .read_json = read_json,
      .usual_form = "a table such as `job,duration,due,weight`",
      .table = {has_durations, read_table},
      .keyword_formats = {{"blocks of r p q lists", has_data_blocks, read_heads_and_tails_blocks}},
      .bare_formats = {{"a list of r p q", "2 / 0 3 1 / 1 1 9", read_heads_and_tails},
                       {"a list of p d", "2 / 3 6 / 2 4", read_durations_and_due_dates},
                       {"an OR-Library wt file", "3 2 / 1 4 / 6 3", read_weighted_tardiness,
                        BareFormat::Fit::kLoose, true}},
      .random_kinds = random_kinds(),
      .self_tests = {
          {"single, weighted tardiness", {"weighted-tardiness", 11}},
          {"single, flow time with release dates", {"release", 10}, {.objective = "flowtime"}},
          {"single, heads and tails", {"heads-tails", 10}}}};
}

}  // namespace stagewise::detail::families::one_machine
