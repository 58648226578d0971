#include "host/io/tsplib_file.hpp"

#include <fmt/format.h>

namespace stagewise::detail {
namespace {

using Direction = Rounding::Direction;

struct WeightType {
  std::string_view name;
  Metric metric;
  Direction direction;
  int axes;
};

constexpr std::array<WeightType, 11> kWeightTypes{
    {{"euc_2d", Metric::kEuclidean, Direction::kNearest, 2},
     {"euc_3d", Metric::kEuclidean, Direction::kNearest, 3},
     {"man_2d", Metric::kManhattan, Direction::kNearest, 2},
     {"man_3d", Metric::kManhattan, Direction::kNearest, 3},
     {"max_2d", Metric::kMaximum, Direction::kNearest, 2},
     {"max_3d", Metric::kMaximum, Direction::kNearest, 3},
     {"ceil_2d", Metric::kEuclidean, Direction::kUp, 2},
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

std::string without_extension(std::string_view name) {
  for (const std::string_view extension : {".tsp", ".atsp", ".sop", ".vrp"}) {
    if (name.ends_with(extension)) name.remove_suffix(extension.size());
  }
  return std::string(name);
}

}  // namespace

bool TsplibFile::recognises(const Text& text) {
  return text.has_heading("dimension", 2) || text.has_heading("edge_weight_type", 2) ||
         text.has_heading("node_coord_section", 1) || text.has_heading("type", 2);
}

TsplibFile::TsplibFile(const Text& text)
    : options(text.options), facts(text.facts("")), last_line_(text.lines.back().line) {
  for (const Token& line : text.lines) take(line);
  type = first_word("type", has("demand_section") ? "cvrp" : "");
  size = to_integer(key("dimension"), "DIMENSION", 1,
                    type.find("vrp") == std::string::npos ? kMostCities : kMostSites);
  if (has("name") && !key("name").text.empty())
    facts.instance = without_extension(key("name").text);
  for (const char* harmless : {"name", "comment", "display_data_type", "node_coord_type",
                               "edge_weight_format", "best_known", "optimal_value"}) {
    unused_.erase(harmless);
  }
}

void TsplibFile::require_all_used() const {
  if (unused_.empty()) return;
  const Token& token = unused_.begin()->second;
  throw ParseError(
      token.line,
      fmt::format(
          "{} is not supported in this kind of file, and ignoring it could change the answer",
          quote(token.text)));
}

void TsplibFile::take(const Token& line) {
  const std::string_view word = line.text.substr(0, line.text.find_first_of(" \t:="));
  const Token rest{trim(trim(line.text.substr(word.size())), ":= \t"), line.line};
  const std::string name = lower(word);
  if (ended_) throw ParseError(line.line, "there is extra data after EOF: " + quote(line.text));
  const bool keyed = trim(line.text.substr(word.size())).find_first_of(":=") == 0;
  const bool section = name.ends_with("_section");
  const bool known = name == "name" || name == "comment" || name == "type" || name == "dimension" ||
                     name == "capacity" || name.starts_with("edge_weight_");
  if (name == "eof") {
    ended_ = true;
  } else if (!section && !known && (!keyed || keys_.empty())) {
    if (open_ != nullptr) {
      open_->push_back(line);
    } else if (!keys_.empty()) {
      throw ParseError(line.line, "expected a keyword, found " + quote(line.text));
    }
  } else if (name == "comment") {
    comments += lower(rest.text) + " ";
  } else {
    if (!unused_.emplace(name, Token{word, line.line}).second)
      throw ParseError(line.line, quote(word) + " appears twice");
    keys_.emplace(name, rest);
    open_ = section ? &sections_[name] : nullptr;
    if (section && !rest.text.empty()) open_->push_back(rest);
  }
}

const Token& TsplibFile::key(const std::string& name) {
  const auto found = keys_.find(name);
  if (found == keys_.end()) {
    throw ParseError(last_line_, fmt::format("the file has no {}: is it cut short?", upper(name)));
  }
  unused_.erase(name);
  return found->second;
}

std::string TsplibFile::first_word(const std::string& name, const char* otherwise) {
  if (!keys_.contains(name)) return otherwise;
  const auto words = split(key(name).text);
  return words.empty() ? "" : lower(words.front());
}

Scanner TsplibFile::section(const std::string& name) {
  const int line = key(name).line;
  if (sections_[name].empty() && size > 1)
    throw ParseError(line, "the section is empty: is the file cut short?");
  return Scanner(sections_[name]);
}

std::vector<std::vector<Token>> TsplibFile::node_rows(const std::string& name, std::size_t fields) {
  Scanner scanner = section(name);
  std::vector<std::vector<Token>> rows(size);
  for (int index = 0; index < size; ++index) {
    const auto row =
        scanner.row(fmt::format("the line of node {} of {}", index + 1, size), fields + 1);
    auto& slot = rows[to_integer(row[0], "a node's number", 1, size) - 1];
    if (!slot.empty())
      throw ParseError(row[0].line, fmt::format("node {} appears twice", row[0].text));
    slot.assign(row.begin() + 1, row.end());
  }
  scanner.expect_end();
  return rows;
}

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
  const auto* layout = std::find_if(kLayouts.begin(), kLayouts.end(),
                                    [&](const auto& known) { return known.name == name; });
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
  std::vector<Number> listed = scanner.numbers(count, "a distance", Sign::kAny);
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
      const Number& upper_cell = cells[column * side + row];
      if (lower_cell.digits == upper_cell.digits && lower_cell.places == upper_cell.places)
        continue;
      throw ParseError(
          lower_cell.line,
          fmt::format("TYPE: TSP declares a symmetric matrix, but the distances from {0} to {1} "
                      "and from {1} to {0} differ; if that is meant, write TYPE: ATSP",
                      row + 1, column + 1));
    }
  }
}

Distances TsplibFile::read_distances() {
  const std::string name =
      first_word("edge_weight_type", sections_.contains("edge_weight_section") ? "explicit" : "");
  if (sections_.contains("display_data_section")) points = points_in("display_data_section", 2);
  if (name == "explicit") {
    if (sections_.contains("node_coord_section")) {
      points = points_in("node_coord_section",
                         first_word("node_coord_type", "") == "threed_coords" ? 3 : 2);
    }
    std::vector<Number> cells = read_weights();
    if (type == "tsp") require_symmetric(cells);
    return Distances(listed_distances(std::move(cells), size, options, facts));
  }
  const auto* rule = std::find_if(kWeightTypes.begin(), kWeightTypes.end(),
                                  [&](const auto& known) { return known.name == name; });
  if (rule == kWeightTypes.end()) {
    throw ParseError(key("edge_weight_type").line,
                     "the EDGE_WEIGHT_TYPE " + quote(key("edge_weight_type").text) +
                         " defines no distances that can be computed here");
  }
  const std::vector<Point> coordinates = points_in("node_coord_section", rule->axes);
  Distances distances(coordinates, rule->metric,
                      choose_rounding(options, {rule->direction, 0}, facts));
  note_collapsed_points(coordinates, distances, facts);
  if (!points.empty()) return distances;
  points = coordinates;
  if (rule->metric == Metric::kGeo) {
    for (Point& point : points) std::swap(point[0], point[1]);
  }
  return distances;
}

Sequence TsplibFile::node_list(const std::string& name) {
  Scanner scanner = section(name);
  Sequence nodes;
  while (!scanner.at_end() && parse_decimal(scanner.peek()).value_or(Decimal{}).digits != -1) {
    nodes.push_back(scanner.integer("a node's number", 1, size) - 1);
  }
  scanner.word("the closing -1");
  scanner.expect_end();
  return nodes;
}

}  // namespace stagewise::detail
