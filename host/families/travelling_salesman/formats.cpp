#include "host/families/travelling_salesman/formats.hpp"

#include <fmt/format.h>

#include "host/common/shortest_cycle/travelling_salesman.hpp"
#include "host/io/time_input.hpp"
#include "host/tables/edge_list.hpp"
#include "host/tables/places.hpp"
#include "host/tables/square.hpp"

namespace stagewise::detail::families::travelling_salesman {
namespace {

TourData tour_on(Roads roads) {
  return {.distances = std::move(roads.distances),
          .points = std::move(roads.points),
          .arcs = std::move(roads.arcs)};
}

Instance matrix_instance(MatrixInput matrix, Facts facts, const Text& text) {
  facts.names = matrix.row_names;
  unify_if_times(matrix.cells, text, facts);
  TourData data = tour_on(
      listed_roads(std::move(matrix.cells), matrix.rows, Sign::kAny, Listing::kFree, text, facts));
  return {std::move(facts), std::move(data)};
}

}  // namespace

Instance read_json(JsonForm& form) {
  Facts facts = form.facts("tsp");
  if (!form.root.has("points")) {
    form.allow_only({"distances"});
    std::vector<Number> cells = form.distances();
    return matrix_instance({std::move(cells), form.items}, facts, form.text);
  }
  form.allow_only({"points"});
  std::vector<Point> points;
  for (const JsonField& point : form.root["points"].items(form.count_items("points")))
    points.push_back(point.point());
  TourData data = tour_on(measured_roads(std::move(points), false, form.text.options, facts));
  return {facts, std::move(data)};
}

Instance read_tsplib(TsplibFile& file) {
  TourData data = tour_on(file.read_roads());
  if (!file.has("fixed_edges_section")) return {file.facts, std::move(data)};
  const Sequence ends = file.node_list("fixed_edges_section");
  const int line = file.key("fixed_edges_section").line;
  if (ends.size() % 2 != 0) throw ParseError(line, "a fixed edge lacks its second node");
  for (std::size_t index = 0; index < ends.size(); index += 2) {
    if (ends[index] == ends[index + 1])
      throw ParseError(line, "a fixed edge joins a node to itself");
    data.fixed_edges.emplace_back(ends[index], ends[index + 1]);
  }
  data.directed_edges = file.type == "atsp";
  return {file.facts, std::move(data)};
}

bool has_cities(const Sheet& sheet) {
  return has_places(sheet) ? !has_windows(sheet) && !needs_fleet(sheet) : has_edges(sheet);
}

Instance read_table(Sheet& sheet) {
  Facts facts;
  if (!has_places(sheet) && has_edges(sheet)) {
    TourData data = tour_on(read_edges(sheet, "tsp", facts));
    return {facts, std::move(data)};
  }
  take_as_places(sheet);
  const Sequence demands = sheet.all("demand");
  for (const int index : demands) sheet.set_role(index, "ignore");
  facts = sheet.facts("tsp", "places", {"x", "y", "z", "lat", "lon"},
                      {"weight", "service", "duration", "step", "figure"});
  if (!demands.empty()) {
    facts.warn(
        fmt::format("the column {} was ignored, as one vehicle makes the tour; --capacity Q, or a "
                    "`capacity` column, plans routes for a fleet",
                    sheet.heading(demands[0])));
  }
  if (sheet.has("z") && sheet.has("job") && !sheet.has("name") &&
      sheet.text.options.problem.empty())
    facts.warn(
        "x, y and z were read as coordinates; if they are machines, give --columns "
        "job,stage,stage,stage");
  TourData data = tour_on(read_places(sheet, false, facts));
  return {facts, std::move(data)};
}

std::optional<Instance> read_matrix(Records& records) {
  const bool asked = !records.text.options.problem.empty();
  std::optional<Square> square = find_square(records, asked);
  if (!square) return std::nullopt;
  Facts facts = records.text.facts("tsp", square->description + " of distances");
  if (square->of_jobs && !records.text.options.of_families.contains("open"))
    facts.warn(
        "the matrix is between jobs, and the last was joined to the first; --open leaves that out");
  if (!square->zero_diagonal && !square->labelled)
    facts.warn(
        "the matrix's diagonal is not zero, so these may be no distances; --problem or --columns "
        "says what they are");
  const bool unlabelled = square->matrix.row_names.empty();
  Instance instance = matrix_instance(std::move(square->matrix), facts, records.text);
  if (!asked && unlabelled && !std::any_cast<const TourData&>(instance.data).distances.symmetric())
    instance.facts.warn(
        "only the diagonal shows that these are distances; --problem says what they are");
  return instance;
}

Instances read_bare(const Text& text) {
  MatrixInput matrix = read_bare_matrix(text, true);
  const bool zero_diagonal = std::ranges::all_of(identity(matrix.rows), [&](int city) {
    return matrix.cells[static_cast<std::size_t>(city) * (matrix.rows + 1)].digits == 0;
  });
  Facts facts = text.facts("tsp");
  if (matrix.rows == 3 && matrix.cells[0].digits == 1 && matrix.cells[3].digits == 2 &&
      matrix.cells[6].digits == 3)
    facts.warn(
        "the numbers were read as a matrix; if they are numbered points, give --columns id,x,y");
  Instance instance = matrix_instance(std::move(matrix), facts, text);
  instance.names_its_problem =
      zero_diagonal && std::any_cast<const TourData&>(instance.data).distances.symmetric();
  return just(std::move(instance));
}

}  // namespace stagewise::detail::families::travelling_salesman
