#include "host/families/family.hpp"

#include <fmt/format.h>

#include "host/common/constrained_path/constrained_tour.hpp"

namespace stagewise::detail::families::sequential_ordering {
namespace {

std::unique_ptr<Problem> build(Instance& instance, const ProblemOptions&) {
  auto data = instance.take<ConstrainedTourData>();
  require_acyclic(data.precedences, data.travel.rows, instance.facts.names);
  return make_constrained_tour(std::move(data));
}

Instance read_json(JsonForm& form) {
  form.allow_only({"distances", "precedences"});
  std::vector<Number> travel = form.square("distances", Sign::kNotNegative);
  Facts facts = form.text.facts("sop");
  ConstrainedTourData data;
  data.travel = listed_distances(std::move(travel), form.items, form.text.options, facts);
  data.precedences = form.precedences();
  data.closed = false;
  return {facts, std::move(data)};
}

Instance read_tsplib(TsplibFile& file) {
  file.first_word("edge_weight_type", "");
  ConstrainedTourData data;
  data.closed = false;
  std::vector<Number> cells = file.read_weights(true);
  for (int cell = 0; cell < size_of(cells); ++cell) {
    if (cells[cell].digits >= 0 || cell / file.size == cell % file.size) continue;
    if (cells[cell].digits != -1 || cells[cell].places != 0)
      throw ParseError(cells[cell].line, "the only negative entry that a SOP may have is -1");
    data.precedences.emplace_back(cell % file.size, cell / file.size);
    cells[cell] = {};
  }
  data.travel = listed_distances(std::move(cells), file.size, file.options, file.facts);
  return {file.facts, std::move(data)};
}

std::string random_instance(Generator& generator) {
  const int size = generator.size;
  Matrix distances = generator.square(1, 1000);
  for (int later = 1; later < size; ++later) {
    for (int earlier = 0; earlier < later; ++earlier) {
      if (earlier == 0 || later == size - 1 ||
          generator.random.unit() < generator.recipe.tightness.value_or(0.1))
        distances(later, earlier) = -1;
    }
  }
  return fmt::format("{}{}{}\n{}EOF\n", generator.header("SOP", size), Generator::kFullMatrix, size,
                     rows_of(distances));
}

}  // namespace

Family describe() {
  return {
      .name = "sop",
      .objectives = {"cost"},
      .form = SolutionForm::kTour,
      .build = build,
      .read_json = read_json,
      .tsplib = {{"sop"}, read_tsplib},
      .random_kinds =
          {{"sop", "distances from 1 to 1000; pairs are ordered with probability tightness (0.1)",
            kMostSites, random_instance}},
      .self_tests = {{"sop", {"sop", 12}}}};
}

}  // namespace stagewise::detail::families::sequential_ordering
