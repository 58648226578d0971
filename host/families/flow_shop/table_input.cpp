#include "host/families/flow_shop/table_input.hpp"

#include <fmt/format.h>

#include "host/common/shop/shop_input.hpp"

namespace stagewise::detail::families::flow_shop {
namespace {

bool is_total(const Column& column) { return column.heading.has_word("total sum summe gesamt*"); }

bool may_be_stage(const Column& column) {
  constexpr std::array<std::string_view, 11> kOtherUses{"",         "step",    "service", "setup",
                                                        "prize",    "pickup",  "opens",   "closes",
                                                        "duration", "machine", "z"};
  if (column.given || column.role == "ignore" || is_label_role(column.role) ||
      column.content == Column::Content::kDates || column.content == Column::Content::kPairs)
    return false;
  const bool other_use = std::ranges::count(kOtherUses, column.role) > 0 &&
                         (column.role != "step" || !column.heading.whole);
  if (!column.has_quantities())
    return other_use && column.heading.numbered && column.heading.names_a_machine();
  return other_use ||
         (column.heading.names_a_machine() && column.role != "figure" && column.role != "remark" &&
          (!column.heading.whole || column.role == "demand"));
}

/// One for each machine, or one for all. A column that is called just `setup` may be a machine.
Sequence columns_of_setups(const Sheet& sheet) {
  Sequence setups;
  int stages = 0;
  for (int index = 0; index < sheet.table.width(); ++index) {
    const Column& column = sheet.about(index);
    if (!may_be_stage(column) || is_total(column)) continue;
    ++stages;
    if (column.heading.role == "setup") setups.push_back(index);
  }
  if (setups.size() != 1) return 2 * size_of(setups) == stages ? setups : Sequence{};
  const bool for_all = sheet.text.options.problem == "parallel" ||
                       sheet.about(setups[0]).heading.has_word("changeover*");
  return for_all && stages > 2 ? setups : Sequence{};
}

/// A machine may be called `colour` or `label`. Numbers that stand between machines are taken for
/// one, and those beside them are warned of.
void weigh_other_numbers(Sheet& sheet) {
  if (!sheet.has("stage")) return;
  const int first = sheet.all("stage").front();
  const int last = sheet.all("stage").back();
  for (int index = 1; index < sheet.table.width(); ++index) {
    const Column& column = sheet.about(index);
    const bool of_shops =
        std::ranges::count(Sheet::Roles{"stage", "ignore", "release", "due", "deadline", "weight",
                                        "tail", "after", "step", "setup", "family"},
                           column.role) > 0;
    if (of_shops || column.given || column.content != Column::Content::kNumbers ||
        is_total(column) ||
        (is_label_role(column.role) &&
         (index < first || column.role == "id" || counts_up(sheet.table.texts(index)))))
      continue;
    if (index > first && index < last) {
      sheet.set_role(index, "stage");
    } else if (column.role == "remark" || is_label_role(column.role)) {
      sheet.set_role(index, "");
    }
  }
}

/// As 1, 2, 3 or A, B, C do.
bool run_in_order(const std::vector<std::string>& headings) {
  return counts_up(headings) ||
         std::ranges::adjacent_find(headings, [](const std::string& one, const std::string& next) {
           return one.size() != 1 || next.size() != 1 || next[0] != one[0] + 1;
         }) == headings.end();
}

/// Adds a warning to the table's notes for whatever the headings leave in doubt.
void weigh_headings(Sheet& sheet, const std::vector<std::string>& headings) {
  const Sequence& stages = sheet.all("stage");
  const auto doubt = [&](const std::string& text) {
    sheet.table.notes.push_back("warning: " + text);
  };
  const auto is_evident = [&](int index) {
    const Column& column = sheet.about(index);
    return column.given || column.heading.names_a_machine() || column.heading.role == "duration" ||
           column.content == Column::Content::kClockTimes;
  };
  const bool named = 2 * std::ranges::count_if(stages, is_evident) >= size_of(stages);
  const bool could_be_distances =
      counts_up(headings) && headings.size() == sheet.table.rows.size() && !sheet.has("job");
  if (!named && (!run_in_order(headings) || could_be_distances) &&
      sheet.text.options.problem.empty()) {
    if (sheet.has("figure") || sheet.has("demand"))
      throw LayoutError(sheet.table.header.line,
                        "the table has amounts, but no durations and no coordinates; --columns "
                        "HEADING=duration names a column");
    doubt(
        "nothing in the headings shows that the columns are machines; --problem flowshop confirms "
        "it, and --columns says otherwise");
    return;
  }
  const bool series =
      2 * std::ranges::count_if(stages,
                                [&](int index) { return sheet.about(index).heading.numbered; }) >
      size_of(stages);
  for (const int index : stages) {
    const Column& column = sheet.about(index);
    if (!column.given && column.heading.role == "setup") {
      doubt(fmt::format(
          "the column {0} was read as a machine; --columns {1}=setup makes it a setup on "
          "every machine, and {1}=stage confirms it",
          sheet.heading(index), index + 1));
      continue;
    }
    const bool serial = sheet.table.rows.size() > 3 && counts_up(sheet.table.texts(index));
    if (is_evident(index) || (!series && !serial && column.heading.role.empty()) ||
        column.heading.numbered)
      continue;
    doubt(fmt::format(
        "the column {0} was read as a machine; --columns {1}=stage or {1}=ignore settles it",
        sheet.heading(index), index + 1));
  }
}

}  // namespace

Instance read_table(Sheet& sheet) {
  const bool all_named = std::ranges::all_of(identity(sheet.table.width()),
                                             [&](int index) { return sheet.about(index).given; });
  const Sequence setups = columns_of_setups(sheet);
  for (int index = 0; index < sheet.table.width() && !all_named; ++index) {
    if (std::ranges::count(setups, index) > 0)
      sheet.set_role(index, "setup");
    else if (may_be_stage(sheet.about(index)))
      sheet.set_role(index, is_total(sheet.about(index)) ? "remark" : "stage");
  }
  weigh_other_numbers(sheet);
  const Sequence machines = sheet.all("stage");
  const bool asked = sheet.text.options.problem == "flowshop";
  if (machines.size() < (asked ? 1U : 2U))
    throw LayoutError(
        sheet.table.header.line,
        asked ? "the table has no column of durations"
              : "the layout is unknown: no headings name durations, machines or coordinates");
  std::vector<std::string> headings;
  for (const int machine : sheet.table.has_header ? machines : Sequence{})
    headings.push_back(sheet.table.header.cells[machine]);
  if (sheet.table.has_header) weigh_headings(sheet, headings);
  return read_job_table(sheet, machines, "flowshop", headings);
}

}  // namespace stagewise::detail::families::flow_shop
