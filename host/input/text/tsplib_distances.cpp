// The part of `TsplibFile` that lists or computes distances.
#include <fmt/format.h>

#include "host/input/text/forbidden_arcs.hpp"
#include "host/input/text/tsplib_file.hpp"

namespace stagewise::detail {
namespace {

using Direction = Rounding::Direction;

struct WeightType {
  std::string_view name;
  Metric metric;
  Direction direction;
  int axes;
  int decimals = 0;
};

/// The edge weight types of TSPLIB, and the ceil_3d, floor and exact types of LKH-3.
constexpr std::array<WeightType, 16> kWeightTypes{
    {{"euc_2d", Metric::kEuclidean, Direction::kNearest, 2},
     {"euc_3d", Metric::kEuclidean, Direction::kNearest, 3},
     {"man_2d", Metric::kManhattan, Direction::kNearest, 2},
     {"man_3d", Metric::kManhattan, Direction::kNearest, 3},
     {"max_2d", Metric::kMaximum, Direction::kNearest, 2},
     {"max_3d", Metric::kMaximum, Direction::kNearest, 3},
     {"ceil_2d", Metric::kEuclidean, Direction::kUp, 2},
     {"ceil_3d", Metric::kEuclidean, Direction::kUp, 3},
     {"floor_2d", Metric::kEuclidean, Direction::kDown, 2},
     {"floor_3d", Metric::kEuclidean, Direction::kDown, 3},
     {"exact_2d", Metric::kEuclidean, Direction::kNearest, 2, 3},
     {"exact_3d", Metric::kEuclidean, Direction::kNearest, 3, 3},
     {"att", Metric::kAtt, Direction::kUp, 2},
     {"geo", Metric::kGeo, Direction::kDown, 2},
     {"xray1", Metric::kCrystalOne, Direction::kNearest, 3},
     {"xray2", Metric::kCrystalTwo, Direction::kNearest, 3}}};

/// A triangle listed by columns is the other triangle listed by rows.
struct MatrixLayout {
  std::string_view name;
  bool below;
  bool diagonal;
  bool above;
};

constexpr std::array<MatrixLayout, 9> kLayouts{{{"full_matrix", true, true, true},
                                                {"upper_row", false, false, true},
                                                {"lower_row", true, false, false},
                                                {"upper_diag_row", false, true, true},
                                                {"lower_diag_row", true, true, false},
                                                {"upper_col", true, false, false},
                                                {"lower_col", false, false, true},
                                                {"upper_diag_col", true, true, false},
                                                {"lower_diag_col", false, true, true}}};

}  // namespace

std::vector<Point> TsplibFile::points_in(const std::string& name, int axes) {
  std::vector<Point> found;
  for (const auto& row : node_rows(name, axes)) {
    Point& point = found.emplace_back();
    for (int axis = 0; axis < axes; ++axis) point[axis] = to_real(row[axis], "a coordinate");
  }
  return found;
}

std::vector<Number> TsplibFile::read_weights(bool after_size) {
  const std::string name = first_word("edge_weight_format", "");
  const auto* layout = std::ranges::find(kLayouts, name, &MatrixLayout::name);
  if (layout == kLayouts.end())
    throw ParseError(key("edge_weight_format").line,
                     "the EDGE_WEIGHT_FORMAT " + quote(name) + " is no matrix layout");
  const auto side = static_cast<std::size_t>(size);
  const std::size_t count = side * (side - 1) / 2 * (layout->below && layout->above ? 2 : 1) +
                            (layout->diagonal ? side : 0);
  Scanner scanner = section("edge_weight_section");
  // A matrix cannot start with the dimension, as its diagonal is 0.
  if (after_size && parse_decimal(scanner.peek()).value_or(Decimal{}).digits == size)
    scanner.word("");
  std::vector<Number> listed;
  while (listed.size() < count) {
    const Token word = scanner.word("a distance");
    listed.push_back(!is_number(word.text) && marks_no_arc(word.text)
                         ? Number::none(word.line)
                         : to_number(word, "a distance", Sign::kAny));
  }
  scanner.expect_end();
  if (layout->below && layout->above) return listed;
  std::vector<Number> cells(side * side);
  auto next = listed.begin();
  for (std::size_t row = 0; row < side; ++row) {
    for (std::size_t column = 0; column < side; ++column) {
      const bool off_diagonal = column < row ? layout->below : layout->above;
      if (column == row ? layout->diagonal : off_diagonal)
        cells[row * side + column] = cells[column * side + row] = *next++;
    }
  }
  return cells;
}

void TsplibFile::require_symmetric(const std::vector<Number>& cells) const {
  const auto side = static_cast<std::size_t>(size);
  for (std::size_t row = 0; row < side; ++row) {
    for (std::size_t column = 0; column < row; ++column) {
      const Number& lower_cell = cells[row * side + column];
      if (same_number(lower_cell, cells[column * side + row])) continue;
      throw ParseError(
          lower_cell.line,
          fmt::format("TYPE: TSP declares a symmetric matrix, but the distances from {0} to {1} "
                      "and from {1} to {0} differ; if that is meant, write TYPE: ATSP",
                      row + 1, column + 1));
    }
  }
}

int TsplibFile::scale_decimals(int otherwise) {
  if (!has("scale")) return otherwise;
  const std::string digits = std::to_string(to_integer(key("scale"), "SCALE", 1, 1'000'000'000));
  if (digits[0] != '1' || digits.find_first_not_of('0', 1) != std::string::npos)
    throw ParseError(key("scale").line, "SCALE must be a power of ten");
  return size_of(digits) - 1;
}

Grid<char> TsplibFile::read_edge_data() {
  if (size > kMostSites)
    throw InputError(fmt::format("an EDGE_DATA_SECTION may have {} nodes at most", kMostSites));
  const bool adjacent = first_word("edge_data_format", "edge_list") == "adj_list";
  Grid<char> allowed(size, size);
  for (int node = 0; node < size; ++node) allowed(node, node) = 1;
  Scanner scanner = section("edge_data_section");
  while (scanner.peek() != "-1") {
    const auto row = scanner.row("an edge", adjacent ? 0 : 2);
    const int from = to_integer(row[0], "a node's number", 1, size) - 1;
    for (std::size_t field = 1; field < row.size() && row[field].text != "-1"; ++field) {
      const int to = to_integer(row[field], "a node's number", 1, size) - 1;
      allowed(from, to) = 1;
      if (type != "atsp" && type != "acvrp" && type != "adcvrp") allowed(to, from) = 1;
    }
  }
  scanner.word("the closing -1");
  scanner.expect_end();
  return allowed;
}

Roads TsplibFile::computed_roads(const std::string& name) {
  const auto* rule = std::ranges::find(kWeightTypes, name, &WeightType::name);
  if (rule == kWeightTypes.end()) {
    throw ParseError(key("edge_weight_type").line,
                     "the EDGE_WEIGHT_TYPE " + quote(key("edge_weight_type").text) +
                         " defines no distances that can be computed here");
  }
  std::vector<Point> points = points_in("node_coord_section", rule->axes);
  const int decimals = rule->metric == Metric::kGeo ? 0 : scale_decimals(rule->decimals);
  Distances distances =
      measured_distances(points, rule->metric, {rule->direction, decimals}, text.options, facts);
  if (rule->metric == Metric::kGeo) {
    for (Point& point : points) std::swap(point[0], point[1]);
  }
  return {std::move(distances), {}, std::move(points), Travel::kPlane};
}

Roads TsplibFile::read_roads() {
  const std::string name =
      first_word("edge_weight_type", sections_.contains("edge_weight_section") ? "explicit" : "");
  Roads roads;
  if (name == "explicit") {
    std::vector<Number> cells = read_weights();
    if (type == "tsp") require_symmetric(cells);
    roads = listed_roads(std::move(cells), size, Sign::kAny, Listing::kFormal, text, facts);
    if (sections_.contains("node_coord_section"))
      roads.points = points_in("node_coord_section",
                               first_word("node_coord_type", "") == "threed_coords" ? 3 : 2);
  } else {
    roads = computed_roads(name);
  }
  if (sections_.contains("display_data_section"))
    roads.points = points_in("display_data_section", 2);
  if (!has("edge_data_section")) return roads;
  Grid<char> allowed = read_edge_data();
  for (std::size_t arc = 0; arc < roads.arcs.allowed.cells.size(); ++arc) {
    if (roads.arcs.allowed.cells[arc] == 0) allowed.cells[arc] = 0;
  }
  Roads sparse = roads_of(roads.distances.to_matrix(), std::move(allowed), facts);
  sparse.points = std::move(roads.points);
  return sparse;
}

}  // namespace stagewise::detail
