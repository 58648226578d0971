#include "host/input/family.hpp"
#include "host/problems/qap/qap_problem.hpp"

namespace stagewise::detail::families::qap {
namespace {

std::unique_ptr<Problem> build(Instance& instance, const ProblemOptions&) {
  instance.facts.value_decimals += instance.facts.weight_decimals;
  return make_quadratic_assignment(instance.take<QuadraticAssignmentData>());
}

Instance assignment_instance(const std::vector<Number>& flow, const std::vector<Number>& distance,
                             int size, Facts facts) {
  facts.weight_decimals = decimals_of({flow});
  facts.time_decimals = decimals_of({distance});
  return {facts, QuadraticAssignmentData{scale_matrix(flow, size, facts.weight_decimals),
                                         scale_matrix(distance, size, facts.time_decimals)}};
}

Instance read_json(JsonForm& form) {
  form.allow_only({"flows", "distances"});
  const int size = form.count_items("flows");
  const std::vector<Number> flows = form.root["flows"].matrix(size, size, Sign::kAny);
  return assignment_instance(flows, form.root["distances"].matrix(size, size, Sign::kAny), size,
                             form.facts("qap"));
}

Instances read_qaplib(const Text& text) {
  Scanner scanner = Scanner::after_headings(text);
  const int size = scanner.count_line("the size", kMostSites);
  const std::size_t cells = static_cast<std::size_t>(size) * size;
  const std::vector<Number> flow =
      scanner.numbers(cells, "an entry of the first matrix", Sign::kAny);
  const std::vector<Number> distance =
      scanner.numbers(cells, "an entry of the second matrix", Sign::kAny);
  scanner.expect_end();
  return just(assignment_instance(flow, distance, size, text.facts("qap")));
}

}  // namespace

Family describe() {
  return {.name = "qap",
          .objectives = {"cost"},
          .form = SolutionForm::kAssignment,
          .build = build,
          .read_json = read_json,
          .usual_form = "a QAPLIB file, or JSON with `flows` and `distances`",
          .bare_formats = {{.description = "a size and two matrices",
                            .example = "2 / 0 5 / 5 0 / 0 1 / 1 0",
                            .read = read_qaplib,
                            .starts_with_square = true}},
          .random_kinds = {{"qap", "entries from 0 to 99", kMostSites,
                            [](Generator& generator) { return generator.matrices(2); }}},
          .self_tests = {{"qap", {"qap", 7}, {.problem = "qap"}}}};
}

}  // namespace stagewise::detail::families::qap
