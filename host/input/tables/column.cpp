#include "host/input/tables/column.hpp"

#include <fmt/format.h>

#include "host/input/text/forbidden_arcs.hpp"
#include "host/input/text/time_text.hpp"

namespace stagewise::detail {
namespace {

using Content = Column::Content;
using enum Role;

/// The number and the unit in a cell such as `12 kg` or `€100`.
std::optional<std::array<std::string_view, 2>> amount_in(std::string_view cell) {
  static const auto units = split("€ $ £ ¥ EUR USD GBP CHF PLN SEK kg g t lb lbs l m3 m³ km pcs");
  for (const std::string_view unit : units) {
    if (cell.ends_with(unit) && is_numeric(trim(cell.substr(0, cell.size() - unit.size()))))
      return std::array{trim(cell.substr(0, cell.size() - unit.size())), unit};
    if (cell.starts_with(unit) && (unit[0] < 'a' || unit[0] > 'z') &&
        is_numeric(trim(cell.substr(unit.size()))))
      return std::array{trim(cell.substr(unit.size())), unit};
  }
  return std::nullopt;
}

Content content_of_cell(std::string_view cell) {
  if (is_numeric(cell) || is_error_value(cell) || amount_in(cell)) return Content::kNumbers;
  if (pair_in(cell)) return Content::kPairs;
  const std::optional<Number> time = parse_time({cell, 0});
  if (time && time->spelling.dated()) return Content::kDates;
  if (time) return time->spelling.clock ? Content::kClockTimes : Content::kNumbers;
  // A date such as `2-Mar` lacks its year, but is no text.
  const std::string with_year = fmt::format("{} 2000", cell);
  return cell.size() <= 12 && parse_time({with_year, 0}) ? Content::kDates : Content::kText;
}

/// A unit that all amounts share becomes the column's. Several stay, and are no numbers.
void take_measure(CellGrid& table, int index, Column& column) {
  std::set<std::string_view> units;
  for (const Row& row : table.rows) {
    if (const auto amount =
            is_number(row.cells[index]) ? std::nullopt : amount_in(row.cells[index]))
      units.insert((*amount)[1]);
  }
  const auto is_time = [&](const Row& row) {
    const auto time = parse_time(row.token(index));
    return time && time->unit != 0;
  };
  if (units.size() != 1 || std::ranges::any_of(table.rows, is_time)) return;
  column.heading.measure = *units.begin();
  for (Row& row : table.rows) {
    if (const auto amount = amount_in(row.cells[index]))
      row.cells[index] = std::string((*amount)[0]);
  }
}

/// A column of units gives them to the times, or the amounts, beside it.
void apply_units(CellGrid& table, int index, std::vector<Column>& columns) {
  Column& column = columns[index];
  const bool named = column.role == kUnit || column.heading.has_word("unit*");
  const bool of_time = std::ranges::all_of(table.rows, [&](const Row& row) {
    const std::string word = lower(trim(row.cells[index], ". "));
    return word.empty() || (time_unit_of(word) != 0 && (named || word.size() > 1 || word == "h"));
  });
  const auto takes = [&](const Column& other) {
    return (of_time ? Roles{kDuration, kService, kSetup, kDue, kDeadline, kRelease, kTail}
                    : Roles{kDemand, kPickup, kCapacity})
               .has(other.role) &&
           other.content == Content::kNumbers && other.heading.unit == 0;
  };
  if (!of_time && !named) return;
  int target = takes(columns[index - 1]) ? index - 1 : -1;
  for (int other = 0; other < table.width() && of_time; ++other) {
    if (takes(columns[other]) && (columns[other].role == column.heading.role ||
                                  (target < 0 && columns[other].role == kDuration)))
      target = other;
  }
  if (target < 0) return;
  std::set<std::string> units;
  for (Row& row : table.rows) {
    if (!is_numeric(row.cells[target]) || row.cells[index].empty()) continue;
    units.insert(lower(row.cells[index]));
    if (of_time) row.cells[target] += " " + std::string(trim(row.cells[index], ". "));
  }
  if (!of_time && units.size() == 1) columns[target].heading.measure = *units.begin();
  column.role = of_time || units.size() < 2 ? kIgnore : kUnit;
}

/// Dates such as 20260302, and clock times such as 1030 if one of them is written as 0900 is.
void separate_digits(CellGrid& table, std::vector<Column>& columns) {
  const Sequence moments = indices_where(table.width(), [&](int index) {
    return kWindowEnds.has(columns[index].role) && columns[index].content == Content::kNumbers &&
           columns[index].heading.unit <= kDay;
  });
  const auto spelt = [](const std::string& cell) {
    if (cell.find_first_not_of("0123456789") != std::string::npos) return std::string();
    if (cell.size() == 8 && cell.starts_with("20"))
      return fmt::format("{}-{}-{}", cell.substr(0, 4), cell.substr(4, 2), cell.substr(6));
    return cell.size() == 4 && cell < "2401" ? cell.substr(0, 2) + ":" + cell.substr(2) : "";
  };
  bool evident = false;
  for (const Row& row : table.rows) {
    for (const int index : moments) {
      const std::string& cell = row.cells[index];
      if (!cell.empty() && !parse_time({spelt(cell), 0})) return;
      evident = evident || cell.size() == 8 || cell.starts_with('0');
    }
  }
  for (const int index : evident ? moments : Sequence{}) {
    for (Row& row : table.rows) row.cells[index] = spelt(row.cells[index]);
    columns[index].content = content_of(table, index);
  }
}

}  // namespace

Content content_of(const CellGrid& table, int column) {
  constexpr std::size_t kSampledCells = 200;
  std::map<Content, std::size_t> counts;
  std::size_t seen = 0;
  for (const Row& row : table.rows) {
    if (marks_no_arc(row.cells[column]) && lower(row.cells[column]) != "x") continue;
    ++counts[content_of_cell(row.cells[column])];
    if (++seen == kSampledCells) break;
  }
  if (seen == 0) return Content::kBlank;
  if (2 * counts[Content::kText] > seen) return Content::kText;
  counts.erase(Content::kText);
  return std::ranges::max_element(counts, {}, [](const auto& entry) { return entry.second; })
      ->first;
}

void spell_out_cells(CellGrid& table, std::vector<Column>& columns) {
  for (int index = 0; index < table.width(); ++index) {
    Column& column = columns[index];
    if (column.content == Content::kNumbers && !kLabelRoles.has(column.role))
      take_measure(table, index, column);
    if (column.content == Content::kText && index > 0 && (column.role == kUnit || !column.given))
      apply_units(table, index, columns);
  }
  if (std::ranges::count(columns, kDistance, &Column::role) == 0) separate_digits(table, columns);
}

std::optional<std::array<std::string_view, 2>> pair_in(std::string_view cell) {
  if (lower(cell.substr(0, 5)) == "point") cell.remove_prefix(5);
  return two_numbers_in(trim(cell, " ()[]"), " ,;");
}

}  // namespace stagewise::detail
