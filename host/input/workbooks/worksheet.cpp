#include "host/input/workbooks/worksheet.hpp"

#include <fmt/format.h>

namespace stagewise::detail {
namespace {

std::string_view words_in(std::string_view content) { return trim(content, "\" "); }

}  // namespace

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

std::optional<Worksheet::Summary> Worksheet::summary_by(std::string_view formula, Place own) {
  std::string text = upper(formula);
  std::erase(text, '$');
  const auto parts = split(text, "(),:+ ");
  if (parts.size() < 2 || std::ranges::count(text, '(') > 1) return std::nullopt;
  const auto is_in_column = [&](std::string_view part) {
    const std::size_t digits = part.find_first_not_of("ABCDEFGHIJKLMNOPQRSTUVWXYZ");
    return digits > 0 && digits <= 2 && part.size() <= digits + 6 && part[digits] != '0' &&
           part.find_first_not_of("0123456789", digits) == std::string_view::npos &&
           place_of(part).second == own.second;
  };
  const bool subtotal = parts[0] == "SUBTOTAL";
  const bool statistic = parts[0] == "AVERAGE" || parts[0] == "MAX" || parts[0] == "MIN";
  const auto cells = std::span(parts).subspan(subtotal                         ? 2
                                              : statistic || parts[0] == "SUM" ? 1
                                                                               : 0);
  // A table's own total names its column in brackets.
  if ((subtotal && text.ends_with("])")) ||
      (cells.size() > 1 && std::ranges::all_of(cells, is_in_column)))
    return Summary{!statistic};
  return std::nullopt;
}

bool Worksheet::is_table() const {
  std::map<int, std::pair<int, int>> columns;
  std::map<int, int> widths;
  for (const auto& [place, content] : cells) {
    auto& [filled, numbers] = columns[place.second];
    // A quantity starts with a digit, or is in brackets after a machine's name.
    const std::string_view text = trim(content, "\"-(");
    const bool quantity = text.find_first_of("0123456789") == 0 || text.ends_with(')');
    numbers += filled++ > 0 && quantity ? 1 : 0;
    ++widths[place.first];
  }
  // Under a title, two pairs of cells are more likely a cover's than a header and a row.
  const auto wide = std::ranges::count_if(widths, [](const auto& row) { return row.second > 2; });
  return std::ranges::any_of(columns, [&](const auto& column) {
    const auto [filled, numbers] = column.second;
    return numbers > 1 ? 2 * numbers >= filled : numbers == 1 && (widths.size() == 2 || wide == 2);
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
  if (merged.empty()) return;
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

void Worksheet::leave_out_totals(const Text& file, SheetText& text) {
  const std::vector<std::string> items = file.own_items(kSkipRowsOption);
  std::set<int> totals;
  for (const auto& [row, summary] : summaries) {
    const bool named = std::ranges::count(items, std::to_string(row)) > 0;
    if (summary.sums && !summary.beside_typed_numbers) {
      if (!named && items != std::vector<std::string>{"none"}) totals.insert(row);
    } else if (summary.sums || !summary.beside_typed_numbers) {
      file.ask_if_item(row, "looks like a total");
    }
  }
  std::erase_if(cells, [&](const auto& cell) { return totals.contains(cell.first.first); });
  if (!totals.empty())
    text.notes.push_back(fmt::format("row {}{} sums up others, and was left out", *totals.begin(),
                                     totals.size() > 1 ? ", like some later ones," : ""));
}

void ask_about_hidden(int line, const Text& file) {
  file.ask(line, "the sheet has hidden rows or columns. Do they count?",
           {{kHiddenOption, "skip", "only what can be seen counts"},
            {kHiddenOption, "read", "they count"}});
}

// A hidden column of text matters only if a reader has a use for it.
void Worksheet::leave_out_hidden(const Text& file, SheetText& text) {
  const std::string answer = file.option(kHiddenOption, {"read", "skip"});
  const auto is_hidden = [&](const auto& cell) {
    return hidden_rows.contains(cell.first.first) || hidden_columns.contains(cell.first.second);
  };
  if (answer == "skip") std::erase_if(cells, is_hidden);
  for (const auto& cell : cells) {
    if (!answer.empty() || !is_hidden(cell)) continue;
    const auto& [place, content] = cell;
    if (hidden_rows.contains(place.first) || !content.starts_with('"') ||
        is_number(words_in(content)))
      return ask_about_hidden(place.first, file);
    text.looks.hidden.emplace(words_in(content));
  }
}

// A column's heading is the last text above its first number.
void Worksheet::name_units(SheetText& text) const {
  std::map<int, std::string> unnamed = units;
  std::map<int, std::string_view> headings;
  for (const auto& [place, content] : cells) {
    if (unnamed.empty()) return;
    if (content.starts_with('"')) {
      headings[place.second] = words_in(content);
    } else if (auto unit = unnamed.extract(place.second)) {
      text.looks.units.emplace(headings[place.second], std::move(unit.mapped()));
    }
  }
}

SheetText Worksheet::as_text(std::string name, const Text& file) && {
  constexpr std::size_t kLeastRoom = 2 << 20;
  constexpr std::size_t kRoomForEachCell = 64;
  room_ = kLeastRoom + kRoomForEachCell * cells.size();
  SheetText text{std::move(name)};
  fill_merged();
  leave_out_totals(file, text);
  leave_out_hidden(file, text);
  name_units(text);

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
