
#include "host/problems/job_shop/formats/machine_input.hpp"

namespace stagewise::detail::families::job_shop {
namespace {

/// A machine's column and its duration's, for each step.
using Steps = std::vector<std::pair<int, int>>;

/// The machine and the duration in a cell such as `saw (3)`, `saw: 3` or `(0, 3)`.
std::optional<std::array<std::string_view, 2>> operation_in(std::string_view cell) {
  cell = trim(cell, " ()[]");
  const std::size_t mark = cell.find_last_of("(:,;/");
  if (mark == std::string_view::npos || mark == 0 || !is_number(trim(cell.substr(mark + 1))))
    return std::nullopt;
  return std::array{trim(cell.substr(0, mark)), trim(cell.substr(mark + 1))};
}

Sequence columns_of_operations(const Sheet& sheet) {
  return indices_where(sheet.table.width(), [&](int index) {
    const Column& column = sheet.about(index);
    return !column.given && !kLabelRoles.has(column.role) &&
           (column.content == Column::Content::kText ||
            column.content == Column::Content::kPairs) &&
           std::ranges::all_of(sheet.table.rows, [&](const Row& row) {
             return row.cells[index].empty() || operation_in(row.cells[index]);
           });
  });
}

Steps pairs_of_columns(const Sheet& sheet) {
  Sequence machines;
  Sequence durations;
  bool spelt_out = true;
  for (int index = 0; index < sheet.table.width(); ++index) {
    const Column& column = sheet.about(index);
    if (column.role == Role::kIgnore) continue;
    const Role role = column.given ? column.role : column.heading.role;
    const bool letter =
        !column.given && column.heading.numbered && column.heading.words.size() == 2;
    if (role == Role::kDuration || (letter && column.heading.has_word("t p d pt dur"))) {
      durations.push_back(index);
    } else if (role == Role::kMachine ||
               (letter && column.heading.has_word("m mc mach op operation step station"))) {
      machines.push_back(index);
      spelt_out = spelt_out && (role == Role::kMachine || !column.has_quantities());
    }
  }
  if (machines.size() < 2 || machines.size() != durations.size()) return {};
  Steps steps;
  std::set<std::string_view> named;
  for (std::size_t step = 0; step < machines.size(); ++step) {
    steps.emplace_back(machines[step], durations[step]);
    for (const Row& row : sheet.table.rows) named.insert(row.cells[machines[step]]);
  }
  // Columns such as M1, M2, P1 and P2 are four machines, unless M1 and M2 hold few values.
  named.erase("");
  return spelt_out || named.size() <= steps.size() + 1 ? steps : Steps{};
}

}  // namespace

bool has_routes(const Sheet& sheet) {
  return !pairs_of_columns(sheet).empty() ||
         (!sheet.has(Role::kDuration) && columns_of_operations(sheet).size() > 1);
}

JobShopInput read_routes(Sheet& sheet, MachineCells& machines, Facts& facts) {
  Steps steps = pairs_of_columns(sheet);
  for (const int index : steps.empty() ? columns_of_operations(sheet) : Sequence{}) {
    sheet.split_column(index, {Role::kMachine, Role::kDuration}, operation_in);
    steps.emplace_back(sheet.table.width() - 2, sheet.table.width() - 1);
  }
  Sequence columns;
  for (const auto& [machine, duration] : steps) {
    sheet.set_role(columns.emplace_back(machine), Role::kMachine);
    sheet.set_role(duration, Role::kDuration);
  }
  JobShopInput shop;
  facts = read_job_columns(sheet, row_for_each_job(sheet), "jobshop", {"jobs", {Role::kMachine}},
                           shop.per_job);
  facts.names = sheet.names();
  machines.read(sheet, columns);
  const int setup_column = sheet.has(Role::kSetup) ? sheet.column(Role::kSetup) : -1;
  for (const Row& row : sheet.table.rows) {
    const Sequence& route = shop.routes.emplace_back();
    for (const auto& [machine, duration] : steps) {
      if (trim(row.cells[machine], "-").empty() && trim(row.cells[duration], "-").empty()) continue;
      machines.add(row.token(machine), sheet.duration(row, duration), false, shop);
    }
    if (setup_column >= 0)
      shop.setups.resize(shop.durations.size(), setup_in(sheet, row, setup_column));
    if (route.empty()) throw ParseError(row.line, "the job has no operation");
  }
  return shop;
}

}  // namespace stagewise::detail::families::job_shop
