#include "host/tables/unnamed_columns.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace stagewise::detail {
namespace {

using Roles = std::vector<std::string_view>;

/// Whole numbers up to `most`, in a column.
bool has_small_numbers(const CellTable& table, int column, int most) {
  return std::ranges::all_of(table.rows, [&](const Row& row) {
    const auto number = parse_decimal(row.cells[column]);
    return number && number->places == 0 && number->digits >= 0 && number->digits <= most;
  });
}

/// Two columns of ends, which come up again and again, and one of lengths.
bool is_edge_list(const CellTable& table, const std::vector<Column>& columns) {
  if (table.width() != 3 || table.rows.size() < 3 || columns[0].content != columns[1].content)
    return false;
  std::set<std::string_view> ends;
  for (const Row& row : table.rows) ends.insert({row.cells[0], row.cells[1]});
  const int count = size_of(ends);
  return count <= size_of(table.rows) &&
         (columns[0].content == Column::Content::kText ||
          (!counts_up(table.texts(0)) && has_small_numbers(table, 0, count) &&
           has_small_numbers(table, 1, count)));
}

bool looks_like_degrees(const CellTable& table, int first) {
  return std::ranges::all_of(table.rows, [&](const Row& row) {
    const Decimal north = parse_decimal(row.cells[first]).value_or(Decimal{});
    const Decimal east = parse_decimal(row.cells[first + 1]).value_or(Decimal{});
    return std::max(north.places, east.places) >= 2 &&
           std::abs(north.scaled_down(0).value_or(kInfinity)) <= 180 &&
           std::abs(east.scaled_down(0).value_or(kInfinity)) <= 180;
  });
}

/// For the columns from `first` on; none if the shape suggests nothing.
Roles roles_of_values(const CellTable& table, const std::vector<Column>& columns, int first) {
  const std::string& asked = table.text.options.problem;
  const int values = table.width() - first;
  if (asked == "jobshop") {
    Roles pairs;
    for (int index = first; values % 2 == 0 && index < table.width(); index += 2) {
      if (columns[index].has_quantities() && !has_small_numbers(table, index, values / 2))
        return {};
      pairs.insert(pairs.end(), {"machine", "duration"});
    }
    return pairs;
  }
  if (asked == "single") return values == 1 ? Roles{"duration"} : Roles{};
  if (asked == "flowshop" ||
      (asked.empty() && first > 0 && mostly(table.texts(0), &Heading::names_a_job)))
    return {static_cast<std::size_t>(values), "stage"};
  if (values == 1 && columns[first].content == Column::Content::kPairs) return {""};
  if (values == 2 && (asked.empty() || asked == "tsp")) return {"x", "y"};
  return values == 3 && asked == "tsp" ? Roles{"x", "y", "z"} : Roles{};
}

}  // namespace

void guess_roles(CellTable& table, std::vector<Column>& columns) {
  const std::string& asked = table.text.options.problem;
  const bool of_places = asked.empty() || asked == "tsp";
  const bool named = columns[0].content == Column::Content::kText;
  const bool serial =
      table.width() > 2 && table.rows.size() > (of_places ? 2U : 3U) && counts_up(table.texts(0));
  const int first = named || serial ? 1 : 0;
  Roles roles;
  if (of_places && is_edge_list(table, columns)) {
    roles = {"from", "to", "distance"};
  } else if (first < table.width()) {
    roles = roles_of_values(table, columns, first);
    if (first > 0 && !roles.empty()) roles.insert(roles.begin(), "name");
  }
  if (roles.empty()) {
    throw LayoutError(table.header.line,
                      fmt::format("the layout is unknown: the table has {} column{} and no header; "
                                  "add one, or give --columns",
                                  table.width(), table.width() == 1 ? "" : "s"));
  }
  for (int index = 0; index < table.width(); ++index) {
    columns[index].role = roles[index];
    columns[index].given = !roles[index].empty();
  }
  const bool degrees = roles.back() == "y" && looks_like_degrees(table, first);
  const bool evident =
      roles.back().empty() || (roles.back() == "distance" && named) ||
      (!asked.empty() && (roles.back() == "y" ? !degrees : roles.back() == "duration" && !serial));
  if (evident) return;
  if (roles.back() == "stage") {
    if (table.transposed && !serial) return;
    table.notes.push_back(
        fmt::format("warning: the table has no header; each row was read as a job, and each "
                    "column{} as a machine; "
                    "--transpose or --columns says otherwise",
                    first > 0 ? " after the first" : ""));
    return;
  }
  table.notes.push_back(
      fmt::format("warning: the columns have no names, and were read as {}; --columns names them{}",
                  fmt::join(roles, ","), degrees ? ", with lat,lon for degrees" : ""));
}

}  // namespace stagewise::detail
