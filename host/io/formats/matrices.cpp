// Files that are a size and one or two matrices: QAPLIB, LOLIB, and plain distance matrices.
#include <fmt/core.h>

#include <cmath>
#include <numbers>

#include "host/io/distance_input.hpp"
#include "host/io/formats/formats.hpp"

namespace stagewise::detail {

Instance matrix_instance(std::vector<Number> cells, int rows, const std::string& problem,
                         const Text& text) {
  Facts facts = text.facts(problem);
  if (problem != "cluster" && cells.size() != static_cast<std::size_t>(rows) * rows) {
    throw ParseError(cells.back().line,
                     fmt::format("the matrix must be square, but has {} rows and {} columns", rows,
                                 cells.size() / rows));
  }
  if (problem == "tsp") {
    TourData data;
    data.distances = Distances(listed_distances(std::move(cells), rows, text.options, facts));
    return {facts, std::move(data)};
  }
  facts.time_decimals = decimals_of({cells});
  Matrix matrix = scale_matrix(cells, rows, facts.time_decimals);
  if (problem == "lop") return {facts, LinearOrderingData{std::move(matrix)}};
  return {facts, ClusterData{std::move(matrix)}};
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

Instance assignment_instance(const std::vector<Number>& flow, const std::vector<Number>& distance,
                             int size, const Text& text) {
  Facts facts = text.facts("qap");
  facts.weight_decimals = decimals_of({flow});
  facts.time_decimals = decimals_of({distance});
  return {facts, QuadraticAssignmentData{scale_matrix(flow, size, facts.weight_decimals),
                                         scale_matrix(distance, size, facts.time_decimals)}};
}

Instances read_quadratic_assignment(const Text& text) {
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

Instances read_matrix(const Text& text, const std::string& problem) {
  Scanner scanner(text.lines);
  scanner.skip_headings();
  const auto head = scanner.row("the size");
  if (head.size() > (problem == "cluster" ? 2U : 1U))
    throw ParseError(head[0].line, "expected the size of the matrix");
  const int rows = to_integer(head.front(), "the number of rows", 1, kMostSites);
  const int columns = to_integer(head.back(), "the number of columns", 1, kMostSites);
  std::vector<Number> cells = scanner.numbers(static_cast<std::size_t>(rows) * columns,
                                              "an entry of the matrix", Sign::kAny);
  scanner.expect_end();
  return just(matrix_instance(std::move(cells), rows, problem, text));
}

}  // namespace stagewise::detail
