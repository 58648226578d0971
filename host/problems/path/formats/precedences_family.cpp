#include <fmt/format.h>

#include "host/input/family.hpp"
#include "host/problems/path/path_problem.hpp"

namespace stagewise::detail::families::path_precedences {
namespace {

std::unique_ptr<Problem> build(Instance& instance, const ProblemOptions&) {
  auto data = instance.take<ConstrainedTourData>();
  require_acyclic(data.precedences, data.travel.rows, instance.facts.names);
  instance.facts.reading += "; an open path from the first node to the last";
  return make_constrained_tour(std::move(data));
}

ConstrainedTourData path_on(Roads roads, Precedences precedences) {
  return {.travel = roads.distances.to_matrix(),
          .precedences = std::move(precedences),
          .closed = false,
          .arcs = std::move(roads.arcs)};
}

Instance read_json(JsonForm& form) {
  form.allow_only({"distances", "precedences"});
  std::vector<Number> cells = form.distances();
  const auto leads_back = [&](int node) {
    return node == 0 || cells[static_cast<std::size_t>(node) * form.items].digits == -1;
  };
  if (form.items > 1 && !form.text.options.has(kForbiddenOption) &&
      std::ranges::all_of(identity(form.items), leads_back))
    form.root["distances"].fail(
        "has -1 as TSPLIB writes a precedence; list those in `precedences`, or give --forbidden -1 "
        "if they are forbidden arcs");
  Facts facts = form.facts("sop");
  Roads roads = listed_roads(std::move(cells), form.items, Sign::kNotNegative, Listing::kFormal,
                             form.text, facts);
  return {facts, path_on(std::move(roads), form.precedences())};
}

Instance read_tsplib(TsplibFile& file) {
  file.first_word("edge_weight_type", "");
  Precedences precedences;
  std::vector<Number> cells = file.read_weights(true);
  for (int cell = 0; cell < size_of(cells); ++cell) {
    if (cells[cell].digits >= 0 || cell / file.size == cell % file.size) continue;
    if (cells[cell].digits != -1 || cells[cell].places != 0)
      throw ParseError(cells[cell].line, "the only negative entry that a SOP may have is -1");
    precedences.emplace_back(cell % file.size, cell / file.size);
    cells[cell] = {};
  }
  Roads roads = listed_roads(std::move(cells), file.size, Sign::kNotNegative, Listing::kFormal,
                             file.text, file.facts);
  return {file.facts, path_on(std::move(roads), std::move(precedences))};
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
      .usual_form =
          R"(a TSPLIB file, or {"problem": "sop", "distances": [[0, 5], [5, 0]], "precedences": [[1, 2]]})",
      .tsplib = {{"sop"}, read_tsplib},
      .random_kinds =
          {{"sop", "distances from 1 to 1000; pairs are ordered with probability tightness (0.1)",
            kMostSites, random_instance}},
      .self_tests = {{"sop", {"sop", 12}}}};
}

}  // namespace stagewise::detail::families::path_precedences
