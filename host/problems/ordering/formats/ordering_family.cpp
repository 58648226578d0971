#include "host/input/family.hpp"
#include "host/input/tables/square.hpp"
#include "host/problems/ordering/ordering_problem.hpp"

namespace stagewise::detail::families::ordering {
namespace {

std::unique_ptr<Problem> build(Instance& instance, const ProblemOptions&) {
  return make_linear_ordering(instance.take<LinearOrderingData>());
}

Instance instance_of(const MatrixInput& matrix, Facts facts) {
  matrix.require_square();
  Instance instance{std::move(facts)};
  instance.data = LinearOrderingData{matrix.scaled(instance.facts)};
  return instance;
}

Instance read_json(JsonForm& form) { return instance_of(form.sole_matrix(), form.facts("lop")); }

std::optional<Instance> read_matrix(Records& records) {
  std::optional<Square> square = find_square(records, true);
  if (!square) return std::nullopt;
  std::vector<Number>& cells = square->matrix.cells;
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    if (cell % (square->matrix.rows + 1) == 0) cells[cell] = {};
    if (cells[cell].absent || cells[cell].unit != 0)
      throw ParseError(cells[cell].line, "every entry of the matrix must be a number");
  }
  return instance_of(square->matrix, records.text.facts("lop", square->description));
}

Instances read_bare(const Text& text) {
  return just(instance_of(read_bare_matrix(text, true), text.facts("lop")));
}

}  // namespace

Family describe() {
  return {
      .name = "lop",
      .objectives = {"weight"},
      .maximises = true,
      .build = build,
      .read_json = read_json,
      .usual_form = "a square matrix, as a table with or without labels",
      .matrix = {read_matrix},
      .bare_formats = {{.description = "a size and a matrix",
                        .example = "2 / 0 5 / 3 0",
                        .read = read_bare,
                        .starts_with_square = true}},
      .random_kinds = {{"lop", "entries from 0 to 99; also an array for --problem cluster",
                        kMostSites, [](Generator& generator) { return generator.matrices(1); }}},
      .self_tests = {{"lop", {"lop", 11}, {.problem = "lop"}}}};
}

}  // namespace stagewise::detail::families::ordering
