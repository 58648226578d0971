#include "host/input/tables/road_table.hpp"

#include <fmt/format.h>

#include "host/input/tables/edge_list.hpp"
#include "host/input/tables/overlay.hpp"
#include "host/input/tables/square.hpp"
#include "host/input/text/time_text.hpp"
#include "host/input/text/unicode.hpp"

namespace stagewise::detail {
namespace {

/// `title` is a heading that may name the unit.
Roads matrix_roads(MatrixInput matrix, const std::string& title, const Text& text, Facts& facts) {
  const int unit = time_unit_in(title);
  for (Number& cell : matrix.cells) cell.unit = cell.unit == 0 ? unit : cell.unit;
  const int seconds = in_one_unit(matrix.cells, text);
  Roads roads = listed_roads(std::move(matrix.cells), matrix.rows, Sign::kNotNegative,
                             Listing::kFree, text, facts);
  roads.travel_unit = seconds;
  if (seconds != 0) roads.travel = Travel::kNone;
  for (const std::string& word : words_of(title)) roads.measure_in(word);
  facts.names = std::move(matrix.row_names);
  return roads;
}

Roads own_matrix(const Sheet& sheet, Facts& facts) {
  const std::vector<std::string> names = sheet.table.texts(0);
  std::map<std::string, int> columns;
  for (const int column : sheet.all(Role::kMatrix))
    columns[label_key(sheet.table.header.cells[column])] = column;
  if (columns.size() != names.size())
    throw ParseError(sheet.table.header.line,
                     "the matrix needs one column for each row, and each row a name of its own");
  const Sequence order = collect(names, [&](auto& name) { return columns.at(label_key(name)); });
  MatrixInput matrix{{}, size_of(names), names};
  for (const Row& row : sheet.table.rows) {
    for (const int column : order)
      matrix.cells.push_back(
          is_no_road(row.token(column), sheet.text)
              ? Number::none(row.line)
              : to_time(row.token(column), "a distance", DateOrder::kDayFirst, Sign::kAny));
  }
  const auto unit = sheet.text.looks.units.find(sheet.table.header.cells[order[0]]);
  return matrix_roads(std::move(matrix),
                      sheet.table.header.cells[0] + " " +
                          (unit == sheet.text.looks.units.end() ? "" : unit->second),
                      sheet.text, facts);
}

Roads companion_roads(const Text& file, Grid<Number>& times, Facts& facts) {
  Records records(file);
  std::string title = records.title();
  for (const auto& [heading, unit] : file.looks.units) title += " " + unit;
  std::optional<Square> square = find_square(records, false);
  if (!square) {
    const bool listed = std::ranges::any_of(records.rows[0].cells, [](const std::string& cell) {
      return Roles{Role::kTo, Role::kCloses}.has(Heading(cell).role);
    });
    if (!listed) square = find_square(records, true);
  }
  if (square)
    return matrix_roads(std::move(square->matrix), square->corner + " " + title, file, facts);
  Sheet list(std::move(records));
  if (!has_edges(list))
    throw ParseError(list.table.header.line,
                     "expected a square matrix, or the columns from, to and distance");
  return read_edges(list, facts, &times);
}

/// Where each row is among the labels of the roads.
Sequence match_rows(const std::vector<Place>& rows, const std::vector<std::string>& labels,
                    int size) {
  std::map<std::string, int> known;
  for (int place = 0; place < size_of(labels); ++place)
    known.emplace(label_key(labels[place]), place);
  // One column of labels must do for all the depots, and one for all the others.
  Sequence found(rows.size(), -1);
  for (const bool depots : {true, false}) {
    for (std::size_t column = 0;; ++column) {
      bool has_column = false;
      bool complete = true;
      for (std::size_t row = 0; row < rows.size(); ++row) {
        if (rows[row].depot != depots || column >= rows[row].labels.size()) continue;
        const auto entry = known.find(label_key(rows[row].labels[column]));
        has_column = true;
        complete = complete && entry != known.end();
        found[row] = entry == known.end() ? -1 : entry->second;
      }
      if (complete || !has_column) break;
    }
  }
  const auto lost = std::ranges::find(found, -1);
  const bool serial = labels.empty() || counts_up(labels);
  if (lost == found.end() &&
      (!serial || std::set(found.begin(), found.end()).size() == found.size()))
    return found;
  if (serial && size == size_of(rows)) return identity(size);
  throw InputError(
      serial || lost == found.end()
          ? fmt::format("the distances have no names and are between {} places, but there are {}",
                        size, rows.size())
          : fmt::format("the distances do not list {}", quote(rows[lost - found.begin()].name)));
}

}  // namespace

ListedRoads read_road_table(const Sheet& sheet, Facts& facts) {
  Facts read;
  ListedRoads listed;
  if (sheet.has(Role::kMatrix)) {
    listed.roads = own_matrix(sheet, read);
  } else {
    sheet.text.read_companion(kDistancesOption, [&](const Text& file) {
      listed.roads = companion_roads(file, listed.times, read);
      facts.reading += "; distances from " + quote(file.path);
    });
  }
  listed.names = std::move(read.names);
  facts.notes.insert(facts.notes.end(), read.notes.begin(), read.notes.end());
  facts.rounding = read.rounding;
  facts.time_decimals = read.time_decimals;
  facts.if_infeasible = read.if_infeasible;
  return listed;
}

void choose_roads(const ListedRoads& listed, const Sequence& order, Places& places) {
  const int size = listed.roads.distances.size();
  const Sequence where = match_rows(places.rows, listed.names, size);
  const Sequence chosen = collect(order, [&](int row) { return where[row]; });
  places.roads = listed.roads.among(chosen);
  places.times = reordered(listed.times, chosen);
  const int others = size - size_of(std::set(where.begin(), where.end()));
  if (others == 0) return;
  if (std::ranges::count(places.roads.arcs.allowed.cells, 0) > 0)
    throw InputError(
        "the distances lack some pairs of the table's places, and lead to places that it does not "
        "have. No route passes through those: list the shortest way for each pair, or remove them");
  places.facts.notes.push_back(
      fmt::format("{} of the distances' places {} not in the table, and not visited", others,
                  others == 1 ? "is" : "are"));
}

}  // namespace stagewise::detail
