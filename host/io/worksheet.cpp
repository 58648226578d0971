#include "host/io/worksheet.hpp"

#include <fmt/format.h>

namespace stagewise::detail {

Worksheet::Place Worksheet::place_of(std::string_view reference) {
  int column = 0;
  for (;
       !reference.empty() && reference[0] >= 'A' && reference[0] <= 'Z' && column <= kSheetColumns;
       reference.remove_prefix(1))
    column = column * 26 + (reference[0] - 'A' + 1);
  if (column < 1 || column > kSheetColumns)
    throw InputError("the workbook has a cell outside its sheet");
  return {to_integer({reference, 0}, "a cell's row", 1, kSheetRows), column};
}

bool Worksheet::is_table() const {
  std::map<int, std::pair<int, int>> columns;
  for (const auto& [place, content] : cells) {
    auto& [filled, numbers] = columns[place.second];
    // A quantity starts with a digit, or is in brackets after a machine's name.
    const std::string_view text = trim(content, "\"-(");
    const bool quantity = text.find_first_of("0123456789") == 0 || text.ends_with(')');
    numbers += filled++ > 0 && quantity ? 1 : 0;
  }
  return std::ranges::any_of(columns, [&](const auto& column) {
    const auto [filled, numbers] = column.second;
    const bool one_row = cells.rbegin()->first.first == cells.begin()->first.first + 1;
    return numbers > 1 ? 2 * numbers >= filled : numbers == 1 && one_row;
  });
}

void Worksheet::charge(std::size_t bytes) {
  if (bytes > room_)
    throw InputError("the sheet's cells are too few for their rows and columns to be one table");
  room_ -= bytes;
}

// A merged cell holds for each row of the table that it covers, and a number also for each column.
// What the file has under it cannot be seen.
void Worksheet::fill_merged() {
  std::set<int> rows;
  std::set<int> columns;
  for (const auto& [top, bottom] : merged) {
    for (auto cell = cells.upper_bound(top); cell != cells.end() && cell->first <= bottom;) {
      charge(1);
      const bool covered = cell->first.second >= top.second && cell->first.second <= bottom.second;
      cell = covered ? cells.erase(cell) : std::next(cell);
    }
  }
  for (const auto& [place, content] : cells) {
    rows.insert(place.first);
    columns.insert(place.second);
  }
  for (const auto& [top, bottom] : merged) {
    if (!cells.contains(top)) continue;
    const std::string content = cells[top];
    const int last = content.starts_with('"') ? top.second : bottom.second;
    for (auto row = rows.find(top.first); row != rows.end() && *row <= bottom.first; ++row) {
      for (auto column = columns.find(top.second); column != columns.end() && *column <= last;
           ++column) {
        charge(content.size() + 8);
        cells[{*row, *column}] = content;
      }
    }
  }
}

void Worksheet::leave_out_hidden(const Text& file) {
  const std::string answer = file.option(kHiddenOption, {"read", "skip"});
  const auto is_hidden = [&](const auto& cell) {
    return hidden_rows.contains(cell.first.first) || hidden_columns.contains(cell.first.second);
  };
  if (answer == "skip") std::erase_if(cells, is_hidden);
  const auto first = std::ranges::find_if(cells, [&](const auto& cell) {
    return is_hidden(cell) && (!cell.second.starts_with('"') || is_number(trim(cell.second, "\"")));
  });
  if (answer.empty() && first != cells.end())
    file.ask(first->first.first, "the sheet has hidden rows or columns. Do they count?",
             {{kHiddenOption, "skip", "only what can be seen counts"},
              {kHiddenOption, "read", "they count"}});
}

SheetText Worksheet::as_text(std::string name, const Text& file) && {
  constexpr std::size_t kLeastRoom = 2 << 20;
  constexpr std::size_t kRoomForEachCell = 64;
  room_ = kLeastRoom + kRoomForEachCell * cells.size();
  SheetText text{std::move(name)};
  fill_merged();
  std::erase_if(cells, [&](const auto& cell) { return total_rows.contains(cell.first.first); });
  if (!total_rows.empty())
    text.notes.push_back(fmt::format("row {}{} sums up others, and was left out",
                                     *total_rows.begin(),
                                     total_rows.size() > 1 ? ", like some later ones," : ""));
  leave_out_hidden(file);

  // A run of empty columns becomes one, and that of skipped ones none.
  const bool skips = file.options.text(kHiddenOption) == "skip";
  std::map<int, int> position;
  for (const auto& [place, content] : cells) position[place.second];
  int next = 0;
  int before = position.empty() ? 0 : position.begin()->first - 1;
  for (auto& [column, own] : position) {
    while (skips && before + 1 < column && hidden_columns.contains(before + 1)) ++before;
    own = next + (column > std::exchange(before, column) + 1 ? 1 : 0);
    next = own + 1;
  }
  Place at(1, 0);
  for (const auto& [place, content] : cells) {
    const int tabs = position[place.second] - (place.first == at.first ? at.second : 0);
    charge(tabs);
    text.rows.append(place.first - at.first, '\n').append(tabs, '\t').append(content);
    at = {place.first, position[place.second]};
  }
  if (!cells.empty()) text.rows += "\n";
  return text;
}

}  // namespace stagewise::detail
