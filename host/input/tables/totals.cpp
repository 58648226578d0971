#include "host/input/tables/totals.hpp"

#include <fmt/format.h>

#include <cmath>

#include "host/input/tables/heading.hpp"

namespace stagewise::detail {
namespace {

int filled_cells(const Row& row) {
  return row.width() - static_cast<int>(std::ranges::count(row.cells, ""));
}

enum class Total : std::uint8_t { kNot, kPerhaps, kSurely };

/// `Total Wine` may be a customer, and `Grand total` is none.
Total total_by_label(const Row& row) {
  const auto text = std::ranges::find_if(
      row.cells, [](const std::string& cell) { return !cell.empty() && !is_numeric(cell); });
  if (text == row.cells.end() || !has_total_word(*text)) return Total::kNot;
  const Heading words(*text);
  if (!words.names_a_total()) return Total::kNot;
  return words.words.size() == 1 || words.has_word("grand sub general") ||
                 words.role == Role::kDuration || words.unit != 0
             ? Total::kSurely
             : Total::kPerhaps;
}

/// Whether the label continues a series, as `D` does after `C`, and `Job 4` after `Job 3`.
bool is_next_label(std::string_view label, std::string_view before) {
  const auto stem = [](std::string_view text) { return trim(text, "0123456789"); };
  return !is_numeric(label) &&
         (stem(label) == stem(before) || (label.size() == 1 && before.size() == 1));
}

/// A few rows under the table's only empty line may be notes, if they are not like the others.
void ask_about_rows_apart(const CellGrid& table) {
  constexpr int kMostNotes = 4;
  const std::vector<Row>& rows = table.rows;
  const auto gap = std::ranges::adjacent_find(
      rows, [](const Row& one, const Row& next) { return next.line > one.line + 1; });
  if (gap == rows.end() || gap == rows.begin() || rows.end() - gap > kMostNotes + 1) return;
  const int fewest = std::ranges::min(collect(std::span(rows.begin(), gap + 1), filled_cells));
  for (const Row& row : std::span(gap + 1, rows.end())) {
    const Heading label(row.cells[0]);
    const bool of_data = row.cells[0].size() > 2 &&
                         !(kLabelRoles | Roles{Role::kUnknown, Role::kDepot}).has(label.role);
    if (filled_cells(row) > 1 && (filled_cells(row) < fewest || of_data || label.has_word("per")))
      table.text.ask_if_item(row.line, "stands apart from the table");
  }
}

}  // namespace

void drop_totals(CellGrid& table) {
  // Each column's sum over all rows so far, and over those since the last total.
  std::array<std::vector<double>, 2> sums;
  sums.fill(std::vector<double>(table.width()));
  std::vector<double> values(table.width());
  int count = 0;
  std::string before;
  const Row* const last = &table.rows.back();
  const bool named = std::all_of(table.rows.begin(), table.rows.end() - 1,
                                 [](const Row& row) { return !row.cells[0].empty(); });
  const bool keeps = table.text.own_items(kSkipRowsOption) == std::vector<std::string>{"none"};
  std::erase_if(table.rows, [&](const Row& row) {
    const Total label = total_by_label(row);
    const bool nameless = named && &row == last && row.cells[0].empty() && count > 1;
    int agreeing = 0;
    int numbers = 0;
    for (int column = 0; column < table.width(); ++column) {
      const double value = values[column] = numeric_value(row.cells[column]).value_or(0);
      const auto is = [&](double sum) { return std::abs(value - sum) <= 1e-9 * std::abs(sum); };
      const bool agrees = value != 0 && count > 1 && (is(sums[0][column]) || is(sums[1][column]));
      numbers += value != 0 && (column > 0 || agrees) ? 1 : 0;
      agreeing += agrees ? 1 : 0;
    }
    const bool sums_up = agreeing > 0 && agreeing == numbers;
    if (!keeps && (label != Total::kNot ? sums_up || agreeing > 1 : nameless && sums_up)) {
      table.notes.push_back(fmt::format("line {} sums up others, and was left out", row.line));
      std::ranges::fill(sums[1], 0);
      return true;
    }
    if (!table.transposed &&
        (label == Total::kSurely || nameless ||
         (&row == last && sums_up && count > 2 && !is_next_label(row.cells[0], before))))
      table.text.ask_if_item(row.line, "looks like a total");
    for (std::vector<double>& sum : sums)
      std::ranges::transform(sum, values, sum.begin(), std::plus());
    ++count;
    before = row.cells[0];
    return false;
  });
  ask_about_rows_apart(table);
}

void drop_lone_labels(CellGrid& table) {
  const auto is_lone = [](const Row& row) {
    return filled_cells(row) == 1 && !row.cells[0].empty();
  };
  const auto first = std::ranges::find_if(table.rows, is_lone);
  if (first == table.rows.end() || table.transposed || std::ranges::all_of(table.rows, is_lone))
    return;
  Answer answer{kSkipRowsOption, "", "it is a note or a title, like any others of its kind"};
  for (const Row& row : table.rows) {
    if (is_lone(row))
      answer.value += fmt::format("{}{}", answer.value.empty() ? "" : ",", row.line);
  }
  table.text.ask(first->line,
                 quote(first->cells[0]) + " has no duration. Give it one, unless it is no job.",
                 {answer});
  std::erase_if(table.rows, is_lone);
}

}  // namespace stagewise::detail
