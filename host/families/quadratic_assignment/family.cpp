#include "host/families/family.hpp"

#include "host/families/quadratic_assignment/quadratic_assignment.hpp"

namespace stagewise::detail::families::quadratic_assignment {
namespace {

std::unique_ptr<Problem> build(Instance& instance, const ProblemOptions&) {
  instance.facts.value_decimals += instance.facts.weight_decimals;
  return make_quadratic_assignment(instance.take<QuadraticAssignmentData>());
}

Instance assignment_instance(const std::vector<Number>& flow, const std::vector<Number>& distance,
                             int size, const Text& text) {
  Facts facts = text.facts("qap");
  facts.weight_decimals = decimals_of({flow});
  facts.time_decimals = decimals_of({distance});
  return {facts, QuadraticAssignmentData{scale_matrix(flow, size, facts.weight_decimals),
                                         scale_matrix(distance, size, facts.time_decimals)}};
}

Instance read_json(JsonForm& form) {
  form.allow_only({"flows", "distances"});
  const std::vector<Number> flows = form.square("flows", Sign::kAny);
  return assignment_instance(flows,
                             form.root["distances"].matrix(form.items, form.items, Sign::kAny),
                             form.items, form.text);
}

Instances read_qaplib(const Text& text) {
  Scanner scanner(text.lines);
  scanner.skip_headings();
  const int size = to_integer(scanner.row("the size", 1)[0], "the size", 1, kMostSites);
  const std::size_t cells = static_cast<std::size_t>(size) * size;
  const std::vector<Number> flow =
      scanner.numbers(cells, "an entry of the first matrix", Sign::kAny);
  const std::vector<Number> distance =
      scanner.numbers(cells, "an entry of the second matrix", Sign::kAny);
  scanner.expect_end();
  return just(assignment_instance(flow, distance, size, text));
}

}  // namespace

Family describe() {
  return {.name = "qap",
          .objectives = {"cost"},
          .form = SolutionForm::kAssignment,
          .build = build,
          .read_json = read_json,
          .bare_formats = {{"two matrices", read_qaplib}},
          .random_kinds = {{"qap", "entries from 0 to 99", kMostSites,
                            [](Generator& generator) { return generator.matrices(2); }}},
          .self_tests = {{"qap", {"qap", 7}, {.problem = "qap"}}}};
}

}  // namespace stagewise::detail::families::quadratic_assignment
