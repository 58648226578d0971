#include "host/input/tables/columns_option.hpp"

#include <fmt/format.h>

#include "host/input/text/unicode.hpp"

namespace stagewise::detail {
namespace {

void give_role(Column& column, std::string_view name) {
  name = trim(name);
  const std::optional<Role> role = find_role(name.empty() || name == "-" ? "ignore" : lower(name));
  if (!role) {
    throw InputError(fmt::format(
        "--columns has the unknown role {}; the roles are name, job, machine, choices, step, "
        "duration, quantity, rate, unit, stage, release, due, deadline, weight, rank, tail, after, "
        "setup, family, x, y, z, lat, lon, latlon, lonlat, xy, depot, demand, pickup, prize, "
        "goods, earliest, latest, window, service, from, to, distance, capacity, vehicles, "
        "fixed-cost, distance-cost, speed, trips and ignore",
        quote(name)));
  }
  column.role = *role;
  column.given = true;
}

/// The columns with this heading, or else the column with this number.
Sequence columns_called(std::string_view name, const CellGrid& table) {
  const std::string key = name_key(trim(name));
  Sequence found = indices_where(
      table.width(), [&](int index) { return name_key(table.header.cells[index]) == key; });
  for (int index = 0; found.empty() && index < table.width(); ++index) {
    if (key == std::to_string(index + 1)) found = {index};
  }
  return found;
}

}  // namespace

bool fit_table(const std::vector<std::string>& items, const CellGrid& table) {
  return std::ranges::all_of(items, [&](const std::string& item) {
    const std::size_t equals = item.rfind('=');
    return equals == std::string::npos || is_number(item.substr(equals + 1)) ||
           !columns_called(item.substr(0, equals), table).empty();
  });
}

void give_roles(const std::vector<std::string>& items, const CellGrid& table,
                std::vector<Column>& columns) {
  table.text.option(kColumnsOption);
  std::size_t next = 0;
  Sequence named;
  for (const std::string_view item : items) {
    const std::size_t equals = item.rfind('=');
    if (equals == std::string_view::npos) {
      if (next < columns.size()) give_role(columns[next], item);
      named = {static_cast<int>(std::min(next++, columns.size() - 1))};
      continue;
    }
    std::string_view key = item.substr(0, equals);
    const std::string_view value = trim(item.substr(equals + 1));
    const bool maps = is_number(value);
    // The first word may also follow the role after a colon.
    const std::size_t colon = maps ? key.find("=weight:") : equals;
    if (colon != std::string_view::npos) {
      named = columns_called(key.substr(0, colon), table);
      if (named.empty())
        throw ParseError(table.header.line,
                         "--columns names no column of the table with " + quote(key));
      for (const int index : named) give_role(columns[index], maps ? "weight" : value);
      if (maps) key.remove_prefix(key.find(':', colon) + 1);
    }
    if (!maps) continue;
    if (named.empty() || columns[named[0]].role != Role::kWeight)
      throw InputError(fmt::format("in --columns, {} must follow HEADING=weight", quote(item)));
    columns[named[0]].values[name_key(trim(key))] = value;
  }
  if (next != 0 && next != columns.size())
    throw ParseError(
        table.header.line,
        fmt::format("--columns names {} columns, but the table has {}", next, columns.size()));
}

Answer role_answer(const CellGrid& table, int column, std::string_view role, std::string meaning) {
  const std::string& heading = table.header.cells[column];
  const bool plain = !heading.empty() && heading.size() <= 40 && heading == printable(heading) &&
                     heading.find_first_of(",=:") == std::string::npos &&
                     columns_called(heading, table).size() == 1;
  return table.text.own_item(
      kColumnsOption, fmt::format("{}={}", plain ? heading : std::to_string(column + 1), role),
      std::move(meaning));
}

}  // namespace stagewise::detail
