// TSPLIB 95 (TSP, ATSP and SOP) and CVRPLIB. A keyword that is not understood could change the
// answer, so it is refused.
#include <fmt/core.h>

#include <map>

#include "host/io/fleet_input.hpp"
#include "host/io/formats/formats.hpp"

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

class TsplibReader {
 public:
  explicit TsplibReader(const Text& text) : text_(text), facts_(text.facts("")) {
    for (const Token& line : text.lines) take(line);
    type_ = first_word("type", sections_.contains("demand_section") ? "cvrp" : "");
    size_ = to_integer(key("dimension"), "DIMENSION", 1,
                       type_.find("vrp") == std::string::npos ? kMostCities : kMostSites);
    if (keys_.contains("name") && !key("name").text.empty())
      facts_.instance = name_of(key("name").text);
    for (const char* harmless : {"name", "comment", "display_data_type", "node_coord_type",
                                 "edge_weight_format", "best_known", "optimal_value"}) {
      unused_.erase(harmless);
    }
  }

  Instance read() {
    Instance instance;
    if (type_ == "tsp" || type_ == "atsp" || type_.empty()) {
      instance.data = read_tour();
    } else if (type_ == "sop") {
      instance.data = read_sop();
    } else if (type_ == "cvrp" || type_ == "acvrp" || type_ == "vrp" || type_ == "vrptw" ||
               type_ == "cvrptw") {
      instance = read_fleet().build(facts_);
      facts_ = instance.facts;
    } else {
      throw ParseError(
          key("type").line,
          fmt::format(
              "TYPE {} is not a problem that can be solved here; TSP, ATSP, SOP and CVRP are",
              quote(key("type").text)));
    }
    for (const auto& [name, token] : unused_) {
      throw ParseError(
          token.line,
          fmt::format(
              "{} is not supported in this kind of file, and ignoring it could change the answer",
              quote(token.text)));
    }
    instance.facts = facts_;
    return instance;
  }

 private:
  static std::string name_of(std::string_view name) {
    for (const std::string_view extension : {".tsp", ".atsp", ".sop", ".vrp"}) {
      if (name.ends_with(extension)) name.remove_suffix(extension.size());
    }
    return std::string(name);
  }

  void take(const Token& line) {
    const std::string_view word = line.text.substr(0, line.text.find_first_of(" \t:="));
    const Token rest{trim(trim(line.text.substr(word.size())), ":= \t"), line.line};
    const std::string name = lower(word);
    if (ended_) throw ParseError(line.line, "there is extra data after EOF: " + quote(line.text));
    const bool keyed = trim(line.text.substr(word.size())).find_first_of(":=") == 0;
    const bool section = name.ends_with("_section");
    const bool known = name == "name" || name == "comment" || name == "type" ||
                       name == "dimension" || name == "capacity" ||
                       name.starts_with("edge_weight_");
    if (name == "eof") {
      ended_ = true;
    } else if (!section && !known && (!keyed || keys_.empty())) {
      if (open_ != nullptr) {
        open_->push_back(line);
      } else if (!keys_.empty()) {
        throw ParseError(line.line, "expected a keyword, found " + quote(line.text));
      }
    } else if (name == "comment") {
      comments_ += lower(rest.text) + " ";
    } else {
      if (!unused_.emplace(name, Token{word, line.line}).second)
        throw ParseError(line.line, quote(word) + " appears twice");
      keys_.emplace(name, rest);
      open_ = section ? &sections_[name] : nullptr;
      if (section && !rest.text.empty()) open_->push_back(rest);
    }
  }

  const Token& key(const std::string& name) {
    const auto found = keys_.find(name);
    if (found == keys_.end()) {
      std::string upper = name;
      for (char& letter : upper)
        letter = letter == '_' ? letter : static_cast<char>(letter - 'a' + 'A');
      throw ParseError(text_.lines.back().line,
                       fmt::format("the file has no {}: is it cut short?", upper));
    }
    unused_.erase(name);
    return found->second;
  }

  std::string first_word(const std::string& name, const char* otherwise) {
    if (!keys_.contains(name)) return otherwise;
    const auto words = split(key(name).text);
    return words.empty() ? "" : lower(words.front());
  }

  Scanner section(const std::string& name) {
    const int line = key(name).line;
    if (sections_[name].empty() && size_ > 1)
      throw ParseError(line, "the section is empty: is the file cut short?");
    return Scanner(sections_[name]);
  }

  /// The fields of a section with one line for each node, by node.
  std::vector<std::vector<Token>> node_rows(const std::string& name, std::size_t fields) {
    Scanner scanner = section(name);
    std::vector<std::vector<Token>> rows(size_);
    for (int index = 0; index < size_; ++index) {
      const auto row =
          scanner.row(fmt::format("the line of node {} of {}", index + 1, size_), fields + 1);
      auto& slot = rows[to_integer(row[0], "a node's number", 1, size_) - 1];
      if (!slot.empty())
        throw ParseError(row[0].line, fmt::format("node {} appears twice", row[0].text));
      slot.assign(row.begin() + 1, row.end());
    }
    scanner.expect_end();
    return rows;
  }

  std::vector<Point> points_in(const std::string& name, int axes) {
    std::vector<Point> points;
    for (const auto& row : node_rows(name, axes)) {
      Point& point = points.emplace_back();
      for (int axis = 0; axis < axes; ++axis) point[axis] = to_real(row[axis], "a coordinate");
    }
    return points;
  }

  std::vector<Number> read_weights() {
    const std::string name = first_word("edge_weight_format", "");
    const auto* layout = std::find_if(kLayouts.begin(), kLayouts.end(),
                                      [&](const auto& known) { return known.name == name; });
    if (layout == kLayouts.end())
      throw ParseError(key("edge_weight_format").line,
                       "the EDGE_WEIGHT_FORMAT " + quote(name) + " is no matrix layout");
    const auto size = static_cast<std::size_t>(size_);
    const std::size_t count = size * (size - 1) / 2 * (layout->below && layout->above ? 2 : 1) +
                              (layout->diagonal ? size : 0);
    Scanner scanner = section("edge_weight_section");
    // A SOP's section usually repeats the dimension; a matrix cannot start with it, as its diagonal
    // is 0.
    if (type_ == "sop" && parse_decimal(scanner.peek()).value_or(Decimal{}).digits == size_)
      scanner.word("");
    std::vector<Number> listed = scanner.numbers(count, "a distance", Sign::kAny);
    scanner.expect_end();
    if (layout->below && layout->above) return listed;
    std::vector<Number> cells(size * size);
    auto next = listed.begin();
    for (std::size_t row = 0; row < size; ++row) {
      for (std::size_t column = 0; column < size; ++column) {
        const bool off_diagonal = column < row ? layout->below : layout->above;
        if (column == row ? layout->diagonal : off_diagonal)
          cells[row * size + column] = cells[column * size + row] = *next++;
      }
    }
    return cells;
  }

  void require_symmetric(const std::vector<Number>& cells) const {
    const auto size = static_cast<std::size_t>(size_);
    for (std::size_t row = 0; row < size; ++row) {
      for (std::size_t column = 0; column < row; ++column) {
        const Number& lower_cell = cells[row * size + column];
        const Number& upper_cell = cells[column * size + row];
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

  Distances read_distances() {
    const std::string name =
        first_word("edge_weight_type", sections_.contains("edge_weight_section") ? "explicit" : "");
    if (sections_.contains("display_data_section")) points_ = points_in("display_data_section", 2);
    if (name == "explicit") {
      if (sections_.contains("node_coord_section")) {
        points_ = points_in("node_coord_section",
                            first_word("node_coord_type", "") == "threed_coords" ? 3 : 2);
      }
      std::vector<Number> cells = read_weights();
      if (type_ == "tsp") require_symmetric(cells);
      return Distances(listed_distances(std::move(cells), size_, text_.options, facts_));
    }
    const auto* type = std::find_if(kWeightTypes.begin(), kWeightTypes.end(),
                                    [&](const auto& known) { return known.name == name; });
    if (type == kWeightTypes.end()) {
      throw ParseError(key("edge_weight_type").line,
                       "the EDGE_WEIGHT_TYPE " + quote(key("edge_weight_type").text) +
                           " defines no distances that can be computed here");
    }
    const std::vector<Point> points = points_in("node_coord_section", type->axes);
    Distances distances(points, type->metric,
                        choose_rounding(text_.options, {type->direction, 0}, facts_));
    note_collapsed_points(points, distances, facts_);
    if (!points_.empty()) return distances;
    points_ = points;
    if (type->metric == Metric::kGeo) {
      for (Point& point : points_) std::swap(point[0], point[1]);
    }
    return distances;
  }

  /// Node numbers up to a closing -1.
  Sequence node_list(const std::string& name) {
    Scanner scanner = section(name);
    Sequence nodes;
    while (!scanner.at_end() && parse_decimal(scanner.peek()).value_or(Decimal{}).digits != -1) {
      nodes.push_back(scanner.integer("a node's number", 1, size_) - 1);
    }
    scanner.word("the closing -1");
    scanner.expect_end();
    return nodes;
  }

  TourData read_tour() {
    TourData data;
    data.distances = read_distances();
    data.points = points_;
    if (!sections_.contains("fixed_edges_section")) return data;
    const Sequence ends = node_list("fixed_edges_section");
    const int line = key("fixed_edges_section").line;
    if (ends.size() % 2 != 0) throw ParseError(line, "a fixed edge lacks its second node");
    for (std::size_t index = 0; index < ends.size(); index += 2) {
      if (ends[index] == ends[index + 1])
        throw ParseError(line, "a fixed edge joins a node to itself");
      data.fixed_edges.emplace_back(ends[index], ends[index + 1]);
    }
    data.directed_edges = type_ == "atsp";
    return data;
  }

  ConstrainedTourData read_sop() {
    first_word("edge_weight_type", "");
    ConstrainedTourData data;
    data.closed = false;
    std::vector<Number> cells = read_weights();
    for (int cell = 0; cell < size_of(cells); ++cell) {
      if (cells[cell].digits >= 0 || cell / size_ == cell % size_) continue;
      if (cells[cell].digits != -1 || cells[cell].places != 0)
        throw ParseError(cells[cell].line, "the only negative entry that a SOP may have is -1");
      data.precedences.emplace_back(cell % size_, cell / size_);
      cells[cell] = {};
    }
    data.travel = listed_distances(std::move(cells), size_, text_.options, facts_);
    return data;
  }

  int stated_vehicles() {
    if (keys_.contains("vehicles")) return to_integer(key("vehicles"), "VEHICLES", 1, kMostJobs);
    constexpr std::string_view kPhrase = "trucks:";
    const std::size_t at = comments_.find(kPhrase);
    if (at == std::string::npos) return 0;
    const auto words = split(std::string_view(comments_).substr(at + kPhrase.size()), " \t,)");
    return !words.empty() && is_number(words[0])
               ? to_integer({words[0], 0}, "the number of trucks", 1, kMostJobs)
               : 0;
  }

  FleetInput read_fleet() {
    FleetInput fleet;
    fleet.cost = read_distances().to_matrix();
    fleet.points = points_;
    const Sequence depots =
        sections_.contains("depot_section") ? node_list("depot_section") : Sequence{0};
    if (depots.size() != 1)
      throw ParseError(key("depot_section").line,
                       "one depot is expected here; the JSON form takes several");
    fleet.vehicles = {{stated_vehicles(),
                       depots[0],
                       depots[0],
                       {{to_number(key("capacity"), "the capacity")}},
                       {}}};
    for (const auto& row : node_rows("demand_section", 1)) {
      FleetInput::Site& site = fleet.sites.emplace_back();
      site.delivery = {to_number(row[0], "a demand")};
      site.line = row[0].line;
      site.depot = size_of(fleet.sites) == depots[0] + 1;
      if (keys_.contains("service_time") && !site.depot)
        site.service = to_number(key("service_time"), "the service time");
    }
    const auto for_each_row = [&](const std::string& name, std::size_t fields, const auto& read) {
      if (!sections_.contains(name)) return;
      auto site = fleet.sites.begin();
      for (const auto& row : node_rows(name, fields)) read(*site++, row);
    };
    for_each_row("service_time_section", 1, [](auto& site, const auto& row) {
      site.service = to_number(row[0], "a service time");
    });
    for_each_row("time_window_section", 2, [](auto& site, const auto& row) {
      site.earliest = to_number(row[0], "a window's start");
      site.latest = to_number(row[1], "a window's end");
      site.line = row[0].line;
    });
    // With no windows nobody waits, so a limit on a route's length and service is one on its end.
    if (keys_.contains("distance") && !sections_.contains("time_window_section")) {
      fleet.sites[depots[0]].latest = to_number(key("distance"), "the longest route");
    }
    return fleet;
  }

  const Text& text_;
  Facts facts_;
  std::map<std::string, Token> keys_;
  std::map<std::string, Token> unused_;
  std::map<std::string, std::vector<Token>> sections_;
  std::vector<Token>* open_ = nullptr;
  bool ended_ = false;
  std::string comments_;
  std::string type_;
  int size_ = 0;
  std::vector<Point> points_;
};

}  // namespace

Instances read_tsplib(const Text& text) { return just(TsplibReader(text).read()); }

}  // namespace stagewise::detail
