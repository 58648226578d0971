#include "host/input/family.hpp"
#include "host/problems/ordering/clustering_problem.hpp"

namespace stagewise::detail::families::clustering {
namespace {

std::unique_ptr<Problem> build(Instance& instance, const ProblemOptions&) {
  instance.facts.value_decimals *= 2;
  return make_array_clustering(instance.take<ArrayClusteringData>());
}

Instance instance_of(const MatrixInput& matrix, Facts facts) {
  Instance instance{std::move(facts)};
  instance.facts.machine_names = matrix.column_names;
  instance.data = ArrayClusteringData{matrix.scaled(instance.facts)};
  return instance;
}

Instance read_json(JsonForm& form) {
  return instance_of(form.sole_matrix(), form.facts("cluster"));
}

std::optional<Instance> read_matrix(Records& records) {
  CellGrid table(records);
  return instance_of(table.read_matrix(), records.text.facts("cluster", "a matrix"));
}

Instances read_bare(const Text& text) {
  return just(instance_of(read_bare_matrix(text, false), text.facts("cluster")));
}

}  // namespace

Family describe() {
  return {.name = "cluster",
          .objectives = {"bond-energy"},
          .maximises = true,
          .build = build,
          .read_json = read_json,
          .usual_form = "a matrix, as a table with or without labels",
          .matrix = {read_matrix},
          .bare_formats = {{"a size and a matrix", "2 3 / 0 5 1 / 5 0 2", read_bare,
                            BareFormat::Fit::kOnRequest, true}},
          .self_tests = {{"cluster", {"lop", 9}, {.problem = "cluster"}}}};
}

}  // namespace stagewise::detail::families::clustering
