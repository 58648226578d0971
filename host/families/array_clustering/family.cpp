#include "host/families/family.hpp"

#include "host/families/array_clustering/array_clustering.hpp"

namespace stagewise::detail::families::array_clustering {
namespace {

std::unique_ptr<Problem> build(Instance& instance, const ProblemOptions&) {
  instance.facts.value_decimals *= 2;
  return make_array_clustering(instance.take<ArrayClusteringData>());
}

Instance instance_of(const MatrixInput& matrix, const Text& text) {
  Instance instance{text.facts("cluster")};
  instance.facts.machine_names = matrix.column_names;
  instance.data = ArrayClusteringData{matrix.scaled(instance.facts)};
  return instance;
}

Instance read_json(JsonForm& form) {
  form.allow_only({"matrix"});
  return instance_of(form.matrix("matrix", Sign::kAny), form.text);
}

Instance read_matrix(Sheet& sheet) {
  return instance_of(sheet.read_matrix(false, Sign::kAny), sheet.text);
}

Instances read_bare(const Text& text) {
  return just(instance_of(read_bare_matrix(text, false), text));
}

}  // namespace

Family describe() {
  return {.name = "cluster",
          .objectives = {"bond-energy"},
          .maximises = true,
          .build = build,
          .read_json = read_json,
          .matrix = {read_matrix},
          .bare_formats = {{"one matrix", read_bare, BareFormat::Fit::kOnRequest}},
          .self_tests = {{"cluster", {"lop", 9}, {.problem = "cluster"}}}};
}

}  // namespace stagewise::detail::families::array_clustering
