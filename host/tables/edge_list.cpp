#include "host/tables/edge_list.hpp"

#include <fmt/format.h>

#include "host/io/forbidden_arcs.hpp"
#include "host/io/time_input.hpp"
#include "host/tables/labels.hpp"

namespace stagewise::detail {
namespace {

using Ends = std::vector<std::pair<int, int>>;

/// The first column of numbers, if no heading says which has the lengths.
void find_lengths(Sheet& sheet) {
  sheet.let_stand_for("opens", "from");
  sheet.let_stand_for("closes", "to");
  for (int index = 0; index < sheet.table.width() && !sheet.has("distance"); ++index) {
    const Column& column = sheet.about(index);
    if (column.has_quantities() && column.role != "from" && column.role != "to" &&
        column.role != "ignore" && !is_label_role(column.role))
      sheet.set_role(index, "distance");
  }
}

/// Places that are all numbers come in their order, and others as they first come up.
Ends read_ends(const Sheet& sheet, Facts& facts) {
  LabelIndex places("place");
  const std::array columns{sheet.column("from"), sheet.column("to")};
  Ends ends;
  for (const Row& row : sheet.table.rows) {
    const int from = places.number_of(row.token(columns[0]));
    ends.emplace_back(from, places.number_of(row.token(columns[1])));
  }
  const int size = size_of(places.names);
  if (size > kMostSites)
    throw InputError(
        fmt::format("an edge list may have {} places at most, not {}", kMostSites, size));
  places.warn_of_lookalikes(facts);
  const bool numbered = std::ranges::all_of(places.names, is_number);
  const Sequence order = sorted_by(
      size, [&](int place) { return numbered ? to_real({places.names[place], 0}, "a place") : 0; });
  const Sequence rank = positions_in(order);
  for (const int place : order) facts.names.push_back(places.names[place]);
  for (auto& [from, to] : ends) {
    from = rank[from];
    to = rank[to];
  }
  return ends;
}

/// Roads are one-way if the list has some of them in both directions.
bool are_two_way(const Ends& ends, int size, const Text& text, Facts& facts) {
  if (const std::optional<bool> given = given_two_way(text)) return *given;
  std::set<std::pair<int, int>> listed(ends.begin(), ends.end());
  std::erase_if(listed, [](const auto& arc) { return arc.first == arc.second; });
  const auto paired = std::ranges::count_if(
      listed, [&](const auto& arc) { return listed.contains({arc.second, arc.first}); });
  if (paired > 0 && paired < std::ssize(listed))
    facts.warn(
        "some roads are listed in both directions, so the others were read as one-way; --edges "
        "two-way opens them both ways");
  const bool ordered =
      std::ranges::all_of(listed, [](const auto& arc) { return arc.first < arc.second; });
  if (paired == 0 && !ordered && 2 * size_of(listed) < size * (size - 1))
    facts.warn(
        "no road is listed in both directions, so each was read as two-way; --edges one-way keeps "
        "their directions");
  return paired == 0;
}

}  // namespace

bool has_edges(const Sheet& sheet) {
  const auto has_times = [&](std::string_view role) {
    return sheet.has(role) &&
           (sheet.about(sheet.all(role)[0]).content == Column::Content::kDates ||
            sheet.about(sheet.all(role)[0]).content == Column::Content::kClockTimes);
  };
  return !has_times("from") && !has_times("opens") && !sheet.has("job") && !sheet.has("machine") &&
         ((sheet.has("from") && sheet.has("to")) ||
          (sheet.has("distance") && (sheet.has("from") || sheet.has("opens")) &&
           (sheet.has("to") || sheet.has("closes"))));
}

Roads read_edges(Sheet& sheet, const char* problem, Facts& facts) {
  find_lengths(sheet);
  const int column = sheet.column("distance");
  facts =
      sheet.facts(problem, "roads", {"from", "to", "distance"}, {"duration", "weight", "figure"});
  if (!sheet.about(column).given && sheet.about(column).heading.role != "distance" &&
      (sheet.has("duration") || sheet.has("weight") || sheet.has("figure")))
    facts.warn(fmt::format(
        "the column {} was taken for the lengths; --columns HEADING=distance chooses another",
        sheet.heading(column)));
  const Ends ends = read_ends(sheet, facts);
  const int size = size_of(facts.names);
  sheet.settle({"distance"});
  std::vector<Number> lengths;
  for (std::size_t edge = 0; edge < ends.size(); ++edge) {
    const Row& row = sheet.table.rows[edge];
    lengths.push_back(marks_no_arc(row.cells[column]) ? Number::none(row.line)
                                                      : sheet.time(row, column, Sign::kAny));
    if (ends[edge].first == ends[edge].second) lengths.back() = Number::none(row.line);
  }
  unify_if_times(lengths, sheet.text, facts);
  find_forbidden_arcs(lengths, size, std::nullopt, sheet.text, facts);
  round_listed(lengths, sheet.text.options, facts);
  facts.time_decimals = decimals_of({lengths});
  const Numbers scaled = scale(lengths, facts.time_decimals);

  Matrix matrix(size, size);
  Grid<char> allowed(size, size);
  Grid<char> listed(size, size);
  const bool two_way = are_two_way(ends, size, sheet.text, facts);
  for (std::size_t edge = 0; edge < ends.size(); ++edge) {
    const auto [from, to] = ends[edge];
    const char open = lengths[edge].absent ? 0 : 1;
    if (std::exchange(listed(from, to), 1) != 0 &&
        (matrix(from, to) != scaled[edge] || allowed(from, to) != open)) {
      throw ParseError(lengths[edge].line,
                       fmt::format("the road from {} to {} is listed twice, with different lengths",
                                   quote(facts.names[from]), quote(facts.names[to])));
    }
    matrix(from, to) = scaled[edge];
    allowed(from, to) = open;
    if (!two_way || listed(to, from) != 0) continue;
    matrix(to, from) = scaled[edge];
    allowed(to, from) = open;
  }
  for (int place = 0; place < size; ++place) allowed(place, place) = 1;
  facts.reading += fmt::format("; {} between {} places", two_way ? "two-way" : "one-way", size);
  return roads_of(std::move(matrix), std::move(allowed), facts);
}

}  // namespace stagewise::detail
