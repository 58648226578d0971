#include "host/tables/sheet.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "host/io/forbidden_arcs.hpp"
#include "host/io/time_text.hpp"

namespace stagewise::detail {
namespace {

bool includes(Sheet::Roles roles, std::string_view role) {
  return std::ranges::count(roles, role) > 0;
}

}  // namespace

Sheet::Sheet(Records records)
    : text(records.text), table(std::move(records)), columns_(assign_roles(table)) {
  for (int index = 0; index < table.width(); ++index)
    by_role_[columns_[index].role].push_back(index);
}

const Sequence& Sheet::all(std::string_view role) const {
  static const Sequence none;
  const auto found = by_role_.find(role);
  return found == by_role_.end() ? none : found->second;
}

int Sheet::column(std::string_view role) const {
  const Sequence& found = all(role);
  if (found.empty())
    throw LayoutError(
        table.header.line,
        fmt::format("the table has no `{0}` column; --columns HEADING={0} names one", role));
  if (found.size() > 1 && !is_label_role(role)) {
    throw ParseError(
        table.header.line,
        fmt::format(
            "both {} and {} mean `{}`; rename one, or leave it out with --columns HEADING=ignore",
            heading(found[0]), heading(found[1]), role));
  }
  return found[0];
}

std::string Sheet::heading(int index) const {
  return table.header.cells[index].empty() ? std::to_string(index + 1)
                                           : quote(table.header.cells[index]);
}

void Sheet::set_role(int index, std::string_view role) {
  std::erase(by_role_[std::exchange(columns_[index].role, role)], index);
  Sequence& list = by_role_[role];
  list.insert(std::ranges::upper_bound(list, index), index);
}

void Sheet::let_stand_for(std::string_view role, std::string_view wanted) {
  if (!has(wanted) && all(role).size() == 1) set_role(column(role), wanted);
}

void Sheet::split_column(
    int index, const std::array<std::string_view, 2>& roles,
    const std::function<std::optional<std::array<std::string_view, 2>>(std::string_view)>& halve) {
  std::array<std::vector<std::string>, 2> cells;
  for (const Row& row : table.rows) {
    const auto halves =
        row.cells[index].empty() ? std::array<std::string_view, 2>{} : halve(row.cells[index]);
    if (!halves) {
      throw ParseError(
          row.line, fmt::format("expected {} and {} in the column {}, found {}", roles[0], roles[1],
                                heading(index), quote(row.cells[index])));
    }
    for (int side = 0; side < 2; ++side) cells[side].emplace_back((*halves)[side]);
  }
  for (int side = 0; side < 2; ++side) {
    by_role_[roles[side]].push_back(
        table.add_column(std::string(table.header.cells[index]), std::move(cells[side])));
    columns_.push_back({columns_[index].heading, Column::Content::kNumbers, roles[side], true});
  }
  set_role(index, "ignore");
}

void Sheet::account_for(int index, bool harmless, Facts& facts) const {
  const Column& column = columns_[index];
  const std::string_view role = column.role;
  const bool timed =
      column.content == Column::Content::kClockTimes || column.content == Column::Content::kDates;
  const bool matters = column.has_quantities()
                           ? !harmless || (timed && role != "service")
                           : !harmless && includes({"after", "step", "window", "weight", "prize",
                                                    "setup", "due", "deadline", "release"},
                                                   role);
  if (!matters || role == "remark" || (role == "step" && counts_up(table.texts(index)))) {
    facts.notes.push_back(
        fmt::format("the column {} plays no part here and was ignored", heading(index)));
    return;
  }
  const std::string key =
      table.header.cells[index].empty() ? heading(index) : printable(table.header.cells[index]);
  const bool certain =
      (column.given ||
       (role == "prize" ? column.heading.has_word("prize*") : column.heading.whole) ||
       role == "setup") &&
      (column.has_quantities() || role == "after");
  if (certain && !harmless &&
      includes({"release", "due", "deadline", "weight", "tail", "after", "setup", "prize", "step",
                "machine", "duration", "x", "y", "lat", "lon"},
               role)) {
    throw ParseError(table.header.line,
                     fmt::format("the column {} is not supported in this kind of table, and "
                                 "ignoring it could change the answer; "
                                 "if it does not matter, give --columns \"{}=ignore\"",
                                 heading(index), key));
  }
  facts.warn(
      fmt::format("the column {} was ignored, and could change the answer; --columns \"{}=ROLE\" "
                  "gives it a role, or `ignore`",
                  heading(index), key));
}

std::string Sheet::describe(std::string_view role, bool of_places) const {
  constexpr int kMostListed = 6;
  const Sequence& found = all(role);
  if (of_places && role == "release") role = "earliest";
  if (of_places && role == "deadline") role = "latest";
  if (role == "stage") role = "machine";
  const std::string& written = table.header.cells[found[0]];
  if (found.size() == 1)
    return written.empty() || lower(written) == role
               ? std::string(role)
               : fmt::format("{} as {}", heading(found[0]), role);
  if (written.empty()) return fmt::format("{} {}s", found.size(), role);
  if (size_of(found) > kMostListed)
    return fmt::format("{} to {} as {} {}s", heading(found[0]), heading(found.back()), found.size(),
                       role);
  std::vector<std::string> headings(found.size());
  std::ranges::transform(found, headings.begin(), [&](int index) { return heading(index); });
  return fmt::format("{} as {}s", fmt::join(headings, " "), role);
}

Facts Sheet::facts(const char* problem, std::string_view rows, Roles used, Roles harmless) const {
  Facts facts = text.facts(problem);
  facts.notes.insert(facts.notes.end(), table.notes.begin(), table.notes.end());
  std::vector<std::string> listed;
  for (int index = 0; index < table.width(); ++index) {
    const std::string_view role = columns_[index].role;
    if (includes(used, role)) {
      if (index == all(role)[0]) listed.push_back(describe(role, rows == "places"));
    } else if (!is_label_role(role) && role != "ignore") {
      account_for(index, includes(harmless, role), facts);
    }
  }
  facts.reading = fmt::format("a table of {} {} in {}, with {}", table.rows.size(), rows,
                              table.transposed ? "columns" : "rows", fmt::join(listed, ", "));
  return facts;
}

std::vector<std::string> Sheet::names() const {
  for (const std::string_view role : {"name", "job", "id", "row"}) {
    if (!has(role)) continue;
    if (Heading(table.rows.back().cells[column(role)]).words.size() == 1 &&
        Heading(table.rows.back().cells[column(role)])
            .has_word("total totals sum summe gesamt totale totaal suma somme"))
      throw ParseError(table.rows.back().line,
                       "the last row looks like a total, not an item; remove or rename it");
    return table.texts(column(role));
  }
  return {};
}

void Sheet::settle(Roles roles, Sequence indices) {
  for (const std::string_view role : roles) {
    if (has(role)) indices.push_back(column(role));
  }
  table.settle_numbers(indices);
  date_order_ = given_date_order(text);
  for (const int index : indices) {
    for (const Row& row : table.rows) {
      if (date_order_ != DateOrder::kUnknown ||
          columns_[index].content == Column::Content::kNumbers)
        break;
      date_order_ = evident_date_order(row.cells[index]);
    }
  }
}

Number Sheet::number(const Row& row, int index, Sign sign) const {
  return to_number(row.token(index), "a number in the column " + heading(index), sign);
}

Number Sheet::time(const Row& row, int index, Sign sign) const {
  const int unit = columns_[index].heading.unit;
  Token cell = row.token(index);
  // Under a heading in minutes or seconds, 1:30 is a minute and a half.
  std::string longer;
  if (unit != 0 && unit <= kMinute && std::ranges::count(cell.text, ':') == 1 &&
      columns_[index].content == Column::Content::kClockTimes) {
    const int minutes = to_integer({cell.text.substr(0, cell.text.find(':')), cell.line},
                                   "a number of minutes", 0, 1'000'000);
    cell.text = longer = fmt::format("{}:{:02}{}", minutes / 60, minutes % 60,
                                     cell.text.substr(cell.text.find(':')));
  }
  Number time = to_time(cell, "a number in the column " + heading(index), date_order_, sign);
  if (time.unit == 0) time.unit = unit;
  return time;
}

std::vector<Number> Sheet::read_column(std::string_view role, Blanks blanks,
                                       const std::function<Number(const Row&, int)>& read) const {
  std::vector<Number> list;
  if (!has(role)) return list;
  const int index = column(role);
  for (const Row& row : table.rows) {
    const std::string& cell = row.cells[index];
    const bool absent = blanks == Blanks::kAbsent && (cell.empty() || cell == "-" || cell == "NA" ||
                                                      (role == "deadline" && marks_no_arc(cell)));
    list.push_back(absent ? Number::none(row.line) : read(row, index));
  }
  return list;
}

std::vector<Number> Sheet::numbers(std::string_view role, Blanks blanks) const {
  return read_column(role, blanks, [&](const Row& row, int index) { return number(row, index); });
}

std::vector<Number> Sheet::times(std::string_view role, Blanks blanks, Sign sign) const {
  return read_column(role, blanks,
                     [&](const Row& row, int index) { return time(row, index, sign); });
}

}  // namespace stagewise::detail
