#include <fmt/format.h>

#include "host/input/tables/place_columns.hpp"
#include "host/input/text/forbidden_arcs.hpp"
#include "host/problems/flow_shop/formats/flow_shop_formats.hpp"
#include "host/problems/machines/formats/job_table_input.hpp"
#include "host/problems/machines/formats/shop_options.hpp"

namespace stagewise::detail::families::flow_shop {
namespace {

bool may_be_stage(const Column& column) {
  using enum Role;
  const Heading& heading = column.heading;
  if (column.given || column.role == kIgnore || kLabelRoles.has(column.role) ||
      heading.names_a_total() || column.content == Column::Content::kDates ||
      column.content == Column::Content::kPairs)
    return false;
  const bool other_use =
      Roles{kUnknown, kService, kSetup, kPickup, kDuration, kMachine, kZ}.has(column.role) ||
      (column.role == kStep && !heading.whole);
  if (!column.has_quantities()) return other_use && heading.numbered && heading.names_a_machine();
  if (column.role == kCloses) return heading.names_a_machine() && !column.has_moments();
  return other_use || (heading.names_a_machine() &&
                       !Roles{kFigure, kRemark, kLag, kOpens, kWindow}.has(column.role) &&
                       (!heading.whole || column.role == kDemand));
}

/// A column of setups for each machine, or one for all. One called just `setup` may be a machine.
Sequence columns_of_setups(const Sheet& sheet) {
  Sequence setups;
  int stages = size_of(sheet.all(Role::kStage));
  for (int index = 0; index < sheet.table.width(); ++index) {
    if (!may_be_stage(sheet.about(index))) continue;
    ++stages;
    if (sheet.about(index).heading.role == Role::kSetup) setups.push_back(index);
  }
  if (setups.size() != 1) return 2 * size_of(setups) == stages ? setups : Sequence{};
  const bool for_all = sheet.text.options.problem == "parallel" ||
                       sheet.about(setups[0]).heading.has_word("changeover*");
  return for_all && stages > 2 ? setups : Sequence{};
}

/// Whether the headings run as 1, 2, 3 or A, B, C do.
bool run_in_order(const std::vector<std::string>& headings) {
  return counts_up(headings) ||
         std::ranges::adjacent_find(headings, [](const std::string& one, const std::string& next) {
           return one.size() != 1 || next.size() != 1 || next[0] != one[0] + 1;
         }) == headings.end();
}

/// Two machines of one kind, as `Press 1` and `Press 2` are, or one that some job does not use.
bool may_be_parallel(const Sheet& sheet) {
  std::set<std::string> kinds;
  return std::ranges::any_of(sheet.all(Role::kStage), [&](int index) {
    const Heading& heading = sheet.about(index).heading;
    const bool of_a_kind = heading.words.size() > 1 &&
                           (heading.numbered || heading.words.back().size() == 1) &&
                           heading.words[0].size() > 2 && heading.role != Role::kDuration &&
                           !heading.has_word(
                               "mach* masch* maquina* macchina* maskin* maszyna* stage* station* "
                               "workstation* step* stufe* etap* fase phase* operation* process* "
                               "cent* workcent* poste");
    return (of_a_kind && !kinds.insert(heading.words[0]).second) ||
           std::ranges::any_of(sheet.table.rows,
                               [&](const Row& row) { return marks_no_arc(row.cells[index]); });
  });
}

std::vector<Role> other_roles(const Sheet& sheet, const Heading& heading) {
  if (heading.role == Role::kSetup) return {Role::kStage, Role::kSetup};
  std::vector<Role> roles{Role::kDue, Role::kRelease, Role::kWeight};
  std::erase_if(roles, [&](Role role) { return sheet.has(role); });
  roles.insert(roles.begin(), Role::kStage);
  return roles;
}

/// Asks about what the headings leave open: whether the columns are a line of machines, or whether
/// one of them belongs to it.
void ask_about_stages(Sheet& sheet, const std::vector<std::string>& headings) {
  const ProblemOptions& options = sheet.text.options;
  const Sequence stages = sheet.all(Role::kStage);
  const bool could_be_distances =
      counts_up(headings) && headings.size() == sheet.table.rows.size() && !sheet.has(Role::kJob);
  const bool in_order = run_in_order(headings) && !could_be_distances;
  const auto is_evident = [&](int index) {
    const Column& column = sheet.about(index);
    return column.given ||
           (column.heading.role != Role::kSetup &&
            (in_order || (column.heading.is_just_a_machine() && column.heading.measure.empty())));
  };
  const bool named = 2 * std::ranges::count_if(stages, is_evident) >= size_of(stages);
  const bool is_line = !options.problem.empty() || options.has(kNoWaitOption) ||
                       options.has(kBlockingOption) || options.has(kMachinesOption);
  if (!named && !is_line && (sheet.has(Role::kFigure) || sheet.has(Role::kDemand)))
    throw LayoutError(sheet.table.header.line,
                      "the table has amounts, but no durations and no coordinates; --columns "
                      "HEADING=duration names a column");
  // Beside one column of hours, the others are more likely dates than machines.
  const auto is_hours = [&](int index) {
    return sheet.about(index).heading.role == Role::kDuration;
  };
  if (!named && !is_line && std::ranges::count_if(stages, is_hours) == 1) {
    for (const int index : stages) {
      if (!is_hours(index))
        sheet.ask_role(index, "has no role here. What is it?",
                       other_roles(sheet, sheet.about(index).heading));
    }
    return;
  }
  if (!is_line && (!named || may_be_parallel(sheet)))
    sheet.text.ask(
        sheet.table.header.line,
        fmt::format("if the columns {} to {} are machines, how do jobs use them? If they are not, "
                    "--columns names them.",
                    quote(headings.front()), quote(headings.back())),
        {{kProblemOption, "flowshop",
          "each job passes through all of them, in this order, and has a time on each"},
         {kProblemOption, "parallel", "each job needs one of them"},
         {kRowsOption, sheet.table.transposed ? "jobs" : "machines",
          "the table lies the other way"}});
  for (const int index : stages) {
    const Heading& heading = sheet.about(index).heading;
    if (!is_evident(index) && (named || !Roles{Role::kUnknown, Role::kDuration}.has(heading.role)))
      sheet.ask_role(index, "may be a machine. What is it?", other_roles(sheet, heading));
  }
}

}  // namespace

Instance read_table(Sheet& sheet) {
  using enum Role;
  sheet.text.option(kRowsOption, {"jobs", "machines"});
  const Sequence setups = columns_of_setups(sheet);
  for (int index = 0; index < sheet.table.width(); ++index) {
    const Column& column = sheet.about(index);
    if (std::ranges::count(setups, index) > 0) {
      sheet.set_role(index, kSetup);
    } else if (may_be_stage(column)) {
      sheet.set_role(index, kStage);
    } else if (!column.given && column.heading.names_a_total()) {
      sheet.set_role(index, kRemark);
    } else if (!column.given && index > 0 && column.content == Column::Content::kNumbers &&
               Roles{kRemark, kName, kJob}.has(column.role) &&
               !counts_up(sheet.table.texts(index))) {
      // A machine may be called `colour` or `label`.
      sheet.set_role(index, kUnknown);
    }
  }
  const Sequence machines = sheet.all(kStage);
  const bool asked = sheet.text.options.problem == "flowshop";
  if (machines.size() < (asked ? 1U : 2U)) {
    if (sheet.has(kWindow) ||
        (has_windows(sheet) && (sheet.has(kOpens) || sheet.has(kRelease) || sheet.has(kFrom))))
      throw ParseError(
          sheet.table.header.line,
          "the table has windows, but no coordinates and no durations. For a tour, add `lat` and "
          "`lon` "
          "or give --distances FILE; for jobs, --columns HEADING=duration names their durations");
    throw LayoutError(
        sheet.table.header.line,
        asked ? "the table has no column of durations"
              : "the layout is unknown: no headings name durations, machines or coordinates");
  }
  if (!sheet.table.has_header) return read_job_table(sheet, machines, "flowshop");
  const auto headings =
      collect(machines, [&](int index) { return sheet.table.header.cells[index]; });
  ask_about_stages(sheet, headings);
  return read_job_table(sheet, machines, "flowshop", headings);
}

}  // namespace stagewise::detail::families::flow_shop
