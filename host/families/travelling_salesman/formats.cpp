#include "host/families/travelling_salesman/formats.hpp"

#include <cmath>
#include <numbers>

#include "host/families/travelling_salesman/travelling_salesman.hpp"

namespace stagewise::detail::families::travelling_salesman {
namespace {

Instance matrix_instance(MatrixInput matrix, const Text& text) {
  matrix.require_square();
  Facts facts = text.facts("tsp");
  facts.names = matrix.row_names;
  TourData data;
  data.distances =
      Distances(listed_distances(std::move(matrix.cells), matrix.rows, text.options, facts));
  return {facts, std::move(data)};
}

Instance points_instance(std::vector<Point> points, bool spherical, Facts facts,
                         const ProblemOptions& options) {
  // Kilometres to the metre.
  const Rounding usual =
      spherical ? Rounding{Rounding::Direction::kNearest, 3} : rounding_to_keep(points);
  TourData data;
  data.distances = Distances(points, spherical ? Metric::kGreatCircle : Metric::kEuclidean,
                             choose_rounding(options, usual, facts));
  note_collapsed_points(points, data.distances, facts);
  if (spherical) {
    facts.notes.emplace_back("distances are great circles, in kilometres");
    const double squeeze = std::cos(points[0][0] * std::numbers::pi / 180);
    for (Point& point : points) point = {point[1] * squeeze, point[0], 0};
  }
  data.points = std::move(points);
  return {std::move(facts), std::move(data)};
}

}  // namespace

Instance read_json(JsonForm& form) {
  if (!form.root.has("points")) {
    form.allow_only({"distances"});
    std::vector<Number> cells = form.square("distances", Sign::kAny);
    return matrix_instance({std::move(cells), form.items}, form.text);
  }
  form.allow_only({"points"});
  std::vector<Point> points;
  for (const JsonField& point : form.root["points"].items(form.count_items("points")))
    points.push_back(point.point());
  return points_instance(std::move(points), false, form.text.facts("tsp"), form.text.options);
}

Instance read_tsplib(TsplibFile& file) {
  TourData data;
  data.distances = file.read_distances();
  data.points = file.points;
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

bool has_coordinates(const Sheet& sheet) {
  const std::string& problem = sheet.text.options.problem;
  return problem == "tsp" || (problem.empty() && ((sheet.has("x") && sheet.has("y")) ||
                                                  sheet.has("lat") || sheet.has("lon")));
}

Instance read_points(Sheet& sheet) {
  const bool planar = sheet.has("x") && sheet.has("y");
  const bool spherical = !planar && (sheet.has("lat") || sheet.has("lon"));
  const std::array axes{sheet.column(spherical ? "lat" : "x"),
                        sheet.column(spherical ? "lon" : "y"),
                        sheet.has("z") && !spherical ? sheet.column("z") : -1};
  Facts found =
      spherical ? sheet.facts("tsp", {"lat", "lon"}) : sheet.facts("tsp", {"x", "y", "z"});
  found.names = sheet.names();
  sheet.settle({"x", "y", "z", "lat", "lon"});
  std::vector<Point> points;
  for (const auto& row : sheet.table.rows) {
    Point& point = points.emplace_back();
    for (int axis = 0; axis < 3 && axes[axis] >= 0; ++axis)
      point[axis] = to_real(CsvTable::cell(row, axes[axis]), "a coordinate");
    if (spherical && (std::abs(point[0]) > 90 || std::abs(point[1]) > 360)) {
      throw ParseError(
          row.line, "a latitude must be from -90 to 90 degrees, and a longitude from -360 to 360");
    }
  }
  return points_instance(std::move(points), spherical, found, sheet.text.options);
}

Instance read_matrix(Sheet& sheet) {
  return matrix_instance(sheet.read_matrix(true, Sign::kAny), sheet.text);
}

Instances read_bare(const Text& text) {
  return just(matrix_instance(read_bare_matrix(text, true), text));
}

}  // namespace stagewise::detail::families::travelling_salesman
