#include "host/tables/column_roles.hpp"

#include <fmt/format.h>

#include <map>

#include "host/io/time_text.hpp"
#include "host/io/unicode.hpp"
#include "host/tables/orientation.hpp"
#include "host/tables/unnamed_columns.hpp"

namespace stagewise::detail {
namespace {

using Content = Column::Content;

constexpr std::size_t kSampledCells = 200;

Content content_of_cell(std::string_view cell) {
  if (is_numeric(cell)) return Content::kNumbers;
  if (pair_in(cell)) return Content::kPairs;
  const DateOrder order = evident_date_order(cell);
  const std::optional<Number> time =
      parse_time({cell, 0}, order == DateOrder::kUnknown ? DateOrder::kDayFirst : order);
  if (!time) return Content::kText;
  if (time->spelling.dated()) return Content::kDates;
  return time->spelling.clock ? Content::kClockTimes : Content::kNumbers;
}

/// What half of its cells hold, so that one slip makes an error and does not drop the column.
Content content_of(const CellTable& table, int column) {
  std::map<Content, std::size_t> counts;
  std::size_t seen = 0;
  for (const Row& row : table.rows) {
    if (row.cells[column].empty()) continue;
    ++counts[content_of_cell(row.cells[column])];
    if (++seen == kSampledCells) break;
  }
  if (seen == 0) return Content::kBlank;
  if (2 * counts[Content::kText] > seen) return Content::kText;
  counts.erase(Content::kText);
  return std::ranges::max_element(counts, {}, [](const auto& entry) { return entry.second; })
      ->first;
}

void give_role(Column& column, std::string_view name) {
  name = trim(name);
  column.role = find_role(name.empty() || name == "-" ? "ignore" : lower(name));
  column.given = true;
  if (column.role.empty()) {
    throw InputError(
        fmt::format("--columns has the unknown role {}; the roles are name, job, machine, step, "
                    "duration, stage, release, due, "
                    "deadline, weight, tail, after, setup, family, x, y, z, lat, lon, latlon, "
                    "lonlat, xy, demand, "
                    "pickup, capacity, prize, goods, earliest, latest, "
                    "service, from, to, distance and ignore",
                    quote(name)));
  }
}

void apply_option(std::string_view list, const CellTable& table, std::vector<Column>& columns) {
  std::vector<std::string_view> items;
  for (std::size_t end = 0; end != std::string_view::npos; list.remove_prefix(end + 1)) {
    end = list.find(',');
    items.push_back(list.substr(0, end));
  }
  if (items[0].find('=') == std::string_view::npos) {
    if (items.size() != columns.size())
      throw ParseError(table.header.line,
                       fmt::format("--columns names {} columns, but the table has {}", items.size(),
                                   columns.size()));
    for (std::size_t index = 0; index < items.size(); ++index)
      give_role(columns[index], items[index]);
    return;
  }
  for (const std::string_view item : items) {
    const std::size_t equals = item.rfind('=');
    if (equals == std::string_view::npos)
      throw InputError("--columns takes roles alone, or HEADING=ROLE throughout, not " +
                       quote(item));
    const std::string key = name_key(trim(item.substr(0, equals)));
    Sequence found = identity(table.width());
    std::erase_if(found, [&](int index) { return name_key(table.header.cells[index]) != key; });
    for (int index = 0; found.empty() && index < table.width(); ++index) {
      if (key == std::to_string(index + 1)) found = {index};
    }
    if (found.empty())
      throw ParseError(table.header.line, "--columns names no column of the table with " +
                                              quote(item.substr(0, equals)));
    for (const int index : found) give_role(columns[index], item.substr(equals + 1));
  }
}

/// Machines called A, B, C, D or P, Q, R are not due dates, durations, tails and release dates.
void weigh_letters(const CellTable& table, std::vector<Column>& columns) {
  const std::vector<std::string>& headings = table.header.cells;
  const std::string first = lower(headings[0]);
  const std::string second = table.width() > 1 ? lower(headings[1]) : "";
  if (table.width() == 3 && ((first == "i" && second == "j") || (first == "u" && second == "v"))) {
    columns[0].role = "from";
    columns[1].role = "to";
  } else if ((first == "i" || first == "j" || first == "n") && second != "j" && second != "k" &&
             second != "o") {
    columns[0].role = "id";
  }
  bool lettered = false;
  for (int index = 0; index < table.width(); ++index)
    lettered = lettered || (headings[index].size() == 1 && columns[index].role.empty());
  const auto has = [&](std::string_view role) {
    return std::ranges::count(columns, role, &Column::role) > 0;
  };
  const bool points = has("x") && has("y") && !has("weight") && !has("job");
  for (int index = 0; lettered && index < table.width(); ++index) {
    const std::string_view role = columns[index].role;
    if (headings[index].size() == 1 && role != "id" && (!points || (role != "x" && role != "y")))
      columns[index].role = {};
  }
}

/// A word alone gives a role only where the cells suit it, and no other column has as good a claim.
void weigh_words(std::vector<Column>& columns) {
  std::map<std::string_view, std::array<int, 2>> claims;
  for (Column& column : columns) {
    const Heading& heading = column.heading;
    const bool for_text = column.role == "after" || column.role == "machine" ||
                          column.role == "step" || column.role == "window" ||
                          column.role == "from" || column.role == "to" || column.role == "remark";
    const bool labels = is_label_role(column.role);
    const bool unsuited = labels ? column.has_quantities() && &column != columns.data() &&
                                       column.role != "id" &&
                                       !heading.has_word("id no nr number *nummer")
                                 : !for_text && !column.has_quantities();
    if (!column.given && column.role != "row" && !heading.whole && !heading.role.empty() &&
        (unsuited || (column.role == "machine" && heading.numbered)))
      column.role = {};
    ++claims[column.role][column.given ? 0 : 1];
  }
  const bool others = std::ranges::any_of(
      columns, [](const Column& column) { return column.role.empty() && column.has_quantities(); });
  std::set<std::string_view> whole;
  for (const Column& column : columns) {
    if (column.heading.whole) whole.insert(column.role);
  }
  for (Column& column : columns) {
    const auto [given, found] = claims[column.role];
    if (column.given || is_label_role(column.role) || column.role == "remark" ||
        column.role == "figure")
      continue;
    const bool rivalled = found > 1 && (whole.contains(column.role) || column.role != "demand");
    const bool doubtful =
        column.heading.vague
            ? others && !whole.contains("machine")
            : column.role == "machine" && column.has_quantities() && !claims.contains("duration");
    if (given > 0 ||
        (!column.heading.whole && !column.heading.role.empty() && (rivalled || doubtful)))
      column.role = {};
  }
}

/// A first column without a known heading holds labels if it has text or serial numbers.
void find_labels(CellTable& table, std::vector<Column>& columns) {
  Column& first = columns[0];
  const std::string& heading = table.header.cells[0];
  if (!first.role.empty() || table.width() == 1) return;
  const bool unnamed = heading.empty() || lower(heading).starts_with("unnamed");
  if (unnamed || (first.content == Content::kText && !first.heading.names_a_machine())) {
    first.role = "row";
    if (first.has_quantities() && !counts_up(table.texts(0)))
      table.notes.emplace_back(
          "warning: the first column has no heading, and was read as labels; --columns 1=name "
          "confirms it");
  } else if (table.rows.size() > 2 && !first.heading.names_a_machine() && heading.size() > 1 &&
             counts_up(table.texts(0)) &&
             std::ranges::none_of(columns, is_label_role, &Column::role)) {
    first.role = "row";
    table.notes.push_back(
        fmt::format("warning: the column {} counts up, and was read as labels; if it is data, say "
                    "so with --columns",
                    quote(heading)));
  }
}

}  // namespace

std::optional<std::array<std::string_view, 2>> pair_in(std::string_view cell) {
  if (lower(cell.substr(0, 5)) == "point") cell.remove_prefix(5);
  const auto halves = split(trim(cell, " ()[]"), " ,;");
  if (halves.size() != 2 || !is_number(halves[0]) || !is_number(halves[1])) return std::nullopt;
  return std::array{halves[0], halves[1]};
}

bool is_csv_header(std::string_view line, std::size_t columns) {
  const auto words = split(line);
  return words.size() == columns &&
         std::ranges::all_of(words, [](std::string_view word) { return Heading(word).whole; });
}

std::vector<Column> assign_roles(CellTable& table) {
  const std::string option = table.text.option(kColumnsOption);
  if (option.empty()) turn_upright(table);
  std::vector<Column> columns;
  for (int index = 0; index < table.width(); ++index) {
    Column& column =
        columns.emplace_back(Column{Heading(table.header.cells[index]), content_of(table, index)});
    column.role = column.heading.role;
  }
  // The corner of a table on its side is the heading of the machines.
  if (table.transposed && columns[0].heading.names_a_machine() && !columns[0].heading.numbered &&
      (columns[0].content == Content::kText || counts_up(table.texts(0))))
    columns[0].role = "row";
  weigh_letters(table, columns);
  if (!option.empty()) apply_option(option, table, columns);
  for (int index = 0; index < table.width(); ++index) {
    Column& column = columns[index];
    const bool headed = column.given || !table.header.cells[index].empty();
    if (column.content == Content::kBlank &&
        (!headed || (column.role != "duration" && !is_label_role(column.role) &&
                     !column.heading.names_a_machine()))) {
      column.role = "ignore";
    } else if (!headed && table.has_header && column.content == Content::kText) {
      column.role = "row";
    } else if (!headed && table.has_header && index > 0) {
      throw ParseError(
          table.header.line,
          fmt::format("column {} has data but no heading; name it, or give --columns {}=ignore",
                      index + 1, index + 1));
    }
  }
  if (!table.has_header && option.empty()) {
    guess_roles(table, columns);
    return columns;
  }
  weigh_words(columns);
  find_labels(table, columns);
  return columns;
}

}  // namespace stagewise::detail
