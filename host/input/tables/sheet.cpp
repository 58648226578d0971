#include "host/input/tables/sheet.hpp"

#include <fmt/format.h>

namespace stagewise::detail {

Sheet::Sheet(Records records)
    : text(records.text), table(std::move(records)), columns_(assign_roles(table)) {
  for (int index = 0; index < table.width(); ++index)
    by_role_[columns_[index].role].push_back(index);
}

const Sequence& Sheet::all(Role role) const {
  static const Sequence none;
  const auto found = by_role_.find(role);
  return found == by_role_.end() ? none : found->second;
}

int Sheet::column(Role role) const {
  const Sequence& found = all(role);
  if (found.empty())
    throw LayoutError(table.header.line,
                      fmt::format("the table has no `{0}` column; --columns HEADING={0} names one",
                                  name_of(role)));
  for (std::size_t other = 1; other < found.size() && !kLabelRoles.has(role); ++other)
    ask(found[other],
        fmt::format("means `{}`, as {} does. Only one may.", name_of(role), heading(found[0])),
        {{std::string(name_of(role)), "it is the one"}});
  return found[0];
}

std::string Sheet::heading(int index) const {
  return table.header.cells[index].empty() ? std::to_string(index + 1)
                                           : quote(table.header.cells[index]);
}

bool Sheet::is_constant(int index) const {
  std::set<std::string_view> cells{""};
  return std::ranges::all_of(table.rows, [&](const Row& row) {
    cells.insert(row.cells[index]);
    return cells.size() <= 2;
  });
}

void Sheet::set_role(int index, Role role) {
  std::erase(by_role_[std::exchange(columns_[index].role, role)], index);
  Sequence& list = by_role_[role];
  list.insert(std::ranges::upper_bound(list, index), index);
}

void Sheet::let_stand_for(Role role, Role wanted) {
  if (!has(wanted) && all(role).size() == 1) set_role(column(role), wanted);
}

void Sheet::suspect(std::string_view words, Role role) {
  // The first column names the rows, whatever it is called.
  for (int index = 1; index < table.width(); ++index) {
    const Column& column = columns_[index];
    const bool open =
        kLabelRoles.has(column.role) ||
        (Roles{Role::kUnknown, Role::kTail}.has(column.role) && !column.has_quantities());
    if (open && !column.given && column.heading.has_word(words) &&
        !column.heading.has_word(
            "descr* order item address sales contact product customer account"))
      set_role(index, role);
  }
}

void Sheet::split_column(
    int index, const std::array<Role, 2>& roles,
    const std::function<std::optional<std::array<std::string_view, 2>>(std::string_view)>& halve) {
  std::array<std::vector<std::string>, 2> cells;
  for (const Row& row : table.rows) {
    const auto halves =
        row.cells[index].empty() ? std::array<std::string_view, 2>{} : halve(row.cells[index]);
    if (!halves) {
      throw ParseError(
          row.line, fmt::format("expected {} and {} in the column {}, found {}", name_of(roles[0]),
                                name_of(roles[1]), heading(index), quote(row.cells[index])));
    }
    for (int side = 0; side < 2; ++side) cells[side].emplace_back((*halves)[side]);
  }
  for (int side = 0; side < 2; ++side) {
    by_role_[roles[side]].push_back(
        table.add_column(std::string(table.header.cells[index]), std::move(cells[side])));
    columns_.push_back({columns_[index].heading, Column::Content::kPairs, roles[side], true});
  }
  set_role(index, Role::kIgnore);
}

std::vector<std::string> Sheet::names() const {
  for (const Role role : {Role::kName, Role::kJob, Role::kId, Role::kRow}) {
    if (has(role)) return table.texts(column(role));
  }
  return {};
}

}  // namespace stagewise::detail
