#include "host/input/tables/edge_list.hpp"

#include <fmt/format.h>

#include <cmath>

#include "host/input/tables/labels.hpp"

namespace stagewise::detail {
namespace {

using enum Role;
using Ends = std::vector<std::pair<int, int>>;

/// If no heading says which column has the lengths, they are the times, or the only numbers.
void find_lengths(Sheet& sheet) {
  sheet.let_stand_for(kOpens, kFrom);
  sheet.let_stand_for(kCloses, kTo);
  sheet.let_stand_for(kLag, kDuration);
  const Sequence numbers = sheet.columns_where([](const Column& column) {
    return column.has_quantities() && !column.given &&
           !(kLabelRoles | Roles{kFrom, kTo, kIgnore, kRemark}).has(column.role);
  });
  if (sheet.has(kDistance) || numbers.empty()) return;
  if (numbers.size() > 1) {
    std::vector<Answer> answers;
    for (const int index : numbers) {
      Answer& answer =
          answers.emplace_back(role_answer(sheet.table, index, "distance", "this one"));
      for (const int other : sheet.all(kUnknown)) {
        if (other != index && sheet.about(other).has_quantities())
          answer.value += "," + role_answer(sheet.table, other, "ignore", "").value;
      }
    }
    sheet.text.ask(sheet.table.header.line, "which column has the lengths of the roads?", answers);
    for (const int index : numbers) sheet.set_role(index, kIgnore);
  }
  sheet.set_role(numbers[0], kDistance);
}

/// Places that are all numbers come in their order, and others as they first come up.
Ends read_ends(const Sheet& sheet, Facts& facts) {
  LabelIndex places("place", sheet.text);
  const std::array columns{sheet.column(kFrom), sheet.column(kTo)};
  Ends ends;
  for (const Row& row : sheet.table.rows) {
    const int from = places.number_of(row.token(columns[0]));
    ends.emplace_back(from, places.number_of(row.token(columns[1])));
  }
  const int size = size_of(places.names);
  if (size > kMostSites)
    throw InputError(
        fmt::format("an edge list may have {} places at most, not {}", kMostSites, size));
  places.ask_about_lookalikes(sheet.text);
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
bool are_two_way(const Ends& ends, int size, const Text& text) {
  if (const std::optional<bool> given = given_two_way(text)) return *given;
  Ends listed = ends;
  std::erase_if(listed, [](const auto& arc) { return arc.first == arc.second; });
  Grid<char> has(size, size);
  std::erase_if(listed,
                [&](const auto& arc) { return std::exchange(has(arc.first, arc.second), 1) != 0; });
  const auto paired = std::ranges::count_if(
      listed, [&](const auto& arc) { return has(arc.second, arc.first) != 0; });
  const bool ordered =
      std::ranges::all_of(listed, [](const auto& arc) { return arc.first < arc.second; });
  if (paired > 0 ? paired < std::ssize(listed)
                 : !ordered && 2 * size_of(listed) < size * (size - 1))
    text.ask(0, "some roads are listed in one direction only. Do they also lead back?",
             {{kEdgesOption, "two-way", "they do"}, {kEdgesOption, "one-way", "they do not"}});
  return paired == 0;
}

}  // namespace

bool has_edges(const Sheet& sheet) {
  const auto has_times = [&](Role role) {
    return sheet.has(role) && sheet.about(role).has_moments();
  };
  return !has_times(kFrom) && !has_times(kOpens) && !sheet.has(kJob) && !sheet.has(kMachine) &&
         ((sheet.has(kFrom) && sheet.has(kTo)) ||
          ((sheet.has(kDistance) || (sheet.has(kOpens) && !sheet.has_quantities(kOpens))) &&
           (sheet.has(kFrom) || sheet.has(kOpens)) && (sheet.has(kTo) || sheet.has(kCloses))));
}

int in_one_unit(std::vector<Number>& lengths, const Text& text) {
  const auto first = std::ranges::find_if(lengths, &Number::unit);
  if (first == lengths.end()) return 0;
  int unit = given_time_unit(text);
  if (unit == 0) unit = first->spelling.plain() ? first->unit : kMinute;
  for (Number& length : lengths) {
    if (length.unit == 0 || length.unit == unit) continue;
    const long double value = value_in(length) * length.unit / unit;
    length = to_number({fmt::format("{:.6f}", value), length.line}, "a time", Sign::kAny);
  }
  return unit;
}

Roads read_edges(Sheet& sheet, Facts& facts, Grid<Number>* times) {
  find_lengths(sheet);
  const int column = sheet.column(kDistance);
  const Roles used{kFrom, kTo, kDistance, times != nullptr ? kDuration : kDistance};
  facts = sheet.facts("tsp", {"roads", used, {kDuration, kWeight, kFigure}, {kDistance}});
  const Ends ends = read_ends(sheet, facts);
  const int size = size_of(facts.names);

  sheet.settle(used);
  const auto values_in = [&](int index) {
    std::vector<Number> values;
    for (std::size_t edge = 0; edge < ends.size(); ++edge) {
      const Row& row = sheet.table.rows[edge];
      values.push_back(
          ends[edge].first == ends[edge].second || is_no_road(row.token(index), sheet.text)
              ? Number::none(row.line)
              : sheet.time(row, index, index == column ? Sign::kAny : Sign::kNotNegative));
    }
    return values;
  };
  std::vector<Number> lengths = values_in(column);
  const std::vector<Number> durations = times != nullptr && sheet.has(kDuration)
                                            ? values_in(sheet.column(kDuration))
                                            : std::vector<Number>{};
  if (!durations.empty()) *times = Grid<Number>(size, size, Number::none());
  const int unit = times != nullptr ? in_one_unit(lengths, sheet.text) : 0;
  if (times == nullptr) unify_if_times(lengths, sheet.text, facts);
  find_forbidden_arcs(
      {lengths, size, times != nullptr ? Sign::kNotNegative : Sign::kAny, Listing::kFree},
      sheet.text, facts);
  for (const Number& length : lengths) {
    if (times != nullptr && length.digits < 0)
      throw ParseError(length.line, "a distance must not be negative");
  }
  round_listed(lengths, sheet.text, facts);
  facts.time_decimals = decimals_of({lengths});
  const Numbers scaled = scale(lengths, facts.time_decimals);

  Matrix matrix(size, size);
  Grid<char> allowed(size, size);
  Grid<char> listed(size, size);
  const bool two_way = are_two_way(ends, size, sheet.text);
  for (std::size_t edge = 0; edge < ends.size(); ++edge) {
    const auto [from, to] = ends[edge];
    const char open = lengths[edge].absent ? 0 : 1;
    if (std::exchange(listed(from, to), 1) != 0 &&
        (matrix(from, to) != scaled[edge] || allowed(from, to) != open)) {
      throw ParseError(lengths[edge].line,
                       fmt::format("the road from {} to {} is listed twice, with different lengths",
                                   quote(facts.names[from]), quote(facts.names[to])));
    }
    const auto lay = [&](int start, int end) {
      matrix(start, end) = scaled[edge];
      allowed(start, end) = open;
      if (!durations.empty()) (*times)(start, end) = durations[edge];
    };
    lay(from, to);
    if (two_way && listed(to, from) == 0) lay(to, from);
  }
  for (int place = 0; place < size; ++place) allowed(place, place) = 1;
  facts.reading += fmt::format("; {} between {} places", two_way ? "two-way" : "one-way", size);
  Roads roads = roads_of(std::move(matrix), std::move(allowed), facts);
  roads.travel_unit = unit;
  if (unit != 0) roads.travel = Travel::kNone;
  roads.measure_in(sheet.about(column).heading.measure);
  return roads;
}

}  // namespace stagewise::detail
