#include "host/families/family.hpp"

#include "host/families/linear_ordering/linear_ordering.hpp"

namespace stagewise::detail::families::linear_ordering {
namespace {

std::unique_ptr<Problem> build(Instance& instance, const ProblemOptions&) {
  return make_linear_ordering(instance.take<LinearOrderingData>());
}

Instance instance_of(const MatrixInput& matrix, const Text& text) {
  matrix.require_square();
  Instance instance{text.facts("lop")};
  instance.data = LinearOrderingData{matrix.scaled(instance.facts)};
  return instance;
}

Instance read_json(JsonForm& form) {
  form.allow_only({"matrix"});
  return instance_of(form.matrix("matrix", Sign::kAny), form.text);
}

Instance read_matrix(Sheet& sheet) {
  return instance_of(sheet.read_matrix(true, Sign::kAny), sheet.text);
}

Instances read_bare(const Text& text) {
  return just(instance_of(read_bare_matrix(text, true), text));
}

}  // namespace

Family describe() {
  return {
      .name = "lop",
      .objectives = {"weight"},
      .maximises = true,
      .build = build,
      .read_json = read_json,
      .matrix = {read_matrix},
      .bare_formats = {{"one matrix", read_bare}},
      .random_kinds = {{"lop", "entries from 0 to 99; also an array for --problem cluster",
                        kMostSites, [](Generator& generator) { return generator.matrices(1); }}},
      .self_tests = {{"lop", {"lop", 11}, {.problem = "lop"}}}};
}

}  // namespace stagewise::detail::families::linear_ordering
