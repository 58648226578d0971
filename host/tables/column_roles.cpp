#include "host/tables/column_roles.hpp"

#include <fmt/format.h>

#include "host/io/time_text.hpp"
#include "host/io/unicode.hpp"
#include "host/tables/orientation.hpp"
#include "host/tables/overlay.hpp"
#include "host/tables/unnamed_columns.hpp"
#include "host/tables/vocabulary.hpp"

namespace stagewise::detail {
namespace {

using Content = Column::Content;
using enum Role;

constexpr std::size_t kSampledCells = 200;

Content content_of_cell(std::string_view cell) {
  if (is_numeric(cell) || is_error_value(cell)) return Content::kNumbers;
  if (pair_in(cell)) return Content::kPairs;
  const std::optional<Number> time = parse_time({cell, 0}, DateOrder::kUnknown);
  // A number with a word after it, as in `3 t`, is an amount.
  if (!time)
    return split(cell).size() == 2 && is_numeric(split(cell)[0]) &&
                   cell.size() - cell.find(' ') <= 4
               ? Content::kNumbers
               : Content::kText;
  if (time->spelling.dated()) return Content::kDates;
  return time->spelling.clock ? Content::kClockTimes : Content::kNumbers;
}

/// What half of its cells hold, so that one slip makes an error and does not drop the column.
Content content_of(const CellTable& table, int column) {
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

void give_role(Column& column, std::string_view name) {
  name = trim(name);
  const std::optional<Role> role = find_role(name.empty() || name == "-" ? "ignore" : lower(name));
  if (!role) {
    throw InputError(fmt::format(
        "--columns has the unknown role {}; the roles are name, job, machine, choices, step, "
        "duration, quantity, rate, unit, stage, release, due, deadline, weight, rank, tail, after, "
        "setup, family, x, y, z, lat, lon, latlon, lonlat, xy, depot, demand, pickup, prize, "
        "goods, "
        "earliest, latest, window, service, from, to, distance, capacity, vehicles, fixed-cost, "
        "distance-cost, speed, trips and ignore",
        quote(name)));
  }
  column.role = *role;
  column.given = true;
}

/// Those with this heading, or else the one with this number.
Sequence columns_called(std::string_view name, const CellTable& table) {
  const std::string key = name_key(trim(name));
  Sequence found = identity(table.width());
  std::erase_if(found, [&](int index) { return name_key(table.header.cells[index]) != key; });
  for (int index = 0; found.empty() && index < table.width(); ++index) {
    if (key == std::to_string(index + 1)) found = {index};
  }
  return found;
}

/// An item is a role for the next column, HEADING=ROLE, or WORD=NUMBER for the column before.
void apply_option(const std::vector<std::string>& items, const CellTable& table,
                  std::vector<Column>& columns) {
  std::size_t next = 0;
  Sequence named;
  for (const std::string_view item : items) {
    const std::size_t equals = item.rfind('=');
    if (equals == std::string_view::npos) {
      if (next < columns.size()) give_role(columns[next], item);
      named = {static_cast<int>(std::min(next++, columns.size() - 1))};
      continue;
    }
    std::string_view key = item.substr(0, equals);
    const std::string_view value = trim(item.substr(equals + 1));
    const bool maps = is_number(value);
    // The first word may also follow the role after a colon.
    const std::size_t colon = maps ? key.find("=weight:") : equals;
    if (colon != std::string_view::npos) {
      if ((named = columns_called(key.substr(0, colon), table)).empty())
        throw ParseError(table.header.line,
                         "--columns names no column of the table with " + quote(key));
      for (const int index : named) give_role(columns[index], maps ? "weight" : value);
      if (maps) key.remove_prefix(key.find(':', colon) + 1);
    }
    if (!maps) continue;
    if (named.empty() || columns[named[0]].role != kWeight)
      throw InputError(fmt::format("in --columns, {} must follow HEADING=weight", quote(item)));
    columns[named[0]].values[name_key(trim(key))] = value;
  }
  if (next != 0 && next != columns.size())
    throw ParseError(
        table.header.line,
        fmt::format("--columns names {} columns, but the table has {}", next, columns.size()));
}

/// Machines called A, B, C, D or P, Q, R are not due dates, durations, tails and release dates.
void weigh_letters(const CellTable& table, std::vector<Column>& columns) {
  const std::vector<std::string>& headings = table.header.cells;
  const std::string first = lower(headings[0]);
  const std::string second = table.width() > 1 ? lower(headings[1]) : "";
  if (table.width() == 3 && ((first == "i" && second == "j") || (first == "u" && second == "v"))) {
    columns[0].role = kFrom;
    columns[1].role = kTo;
  } else if ((first == "i" || first == "j" || first == "n") && second != "j" && second != "k" &&
             second != "o") {
    columns[0].role = kId;
  }
  const auto has = [&](Role role) { return std::ranges::count(columns, role, &Column::role) > 0; };
  // Among coordinates a letter means nothing: d may be a demand.
  const bool points = (has(kX) && has(kY) && !has(kJob)) || (has(kLat) && has(kLon));
  bool lettered = points;
  for (int index = 0; index < table.width(); ++index)
    lettered = lettered || (headings[index].size() == 1 && columns[index].role == kUnknown);
  for (int index = 0; lettered && index < table.width(); ++index) {
    if (headings[index].size() == 1 &&
        !(points ? Roles{kId, kX, kY, kZ} : Roles{kId}).has(columns[index].role))
      columns[index].role = kUnknown;
  }
}

/// A word alone gives a role only where the cells suit it, and no other column has as good a claim.
void weigh_words(std::vector<Column>& columns) {
  constexpr Roles kForText{kAfter, kMachine, kChoices,  kStep,     kWindow, kFrom,
                           kTo,    kRemark,  kFamily,   kPriority, kWeight, kEarliness,
                           kSetup, kDue,     kDeadline, kRelease};
  std::map<Role, std::array<int, 2>> claims;
  for (Column& column : columns) {
    const Heading& heading = column.heading;
    const bool unsuited = kLabelRoles.has(column.role)
                              ? column.has_quantities() && &column != columns.data() &&
                                    column.role != kId && !heading.has_word(kSerialWords)
                              : !kForText.has(column.role) && !column.has_quantities();
    if (!column.given && column.role == heading.role && !heading.whole &&
        (unsuited || (column.role == kMachine && heading.numbered)))
      column.role = kUnknown;
    if (!column.given && column.role == kUnit && column.has_quantities()) column.role = kUnknown;
    ++claims[column.role][column.given ? 0 : 1];
  }
  const bool others = std::ranges::any_of(columns, [](const Column& column) {
    return column.role == kUnknown && column.has_quantities();
  });
  std::set<Role> whole;
  for (const Column& column : columns) {
    if (column.heading.whole) whole.insert(column.role);
  }
  constexpr Roles kShared =
      kLabelRoles | Roles{kRemark, kFigure, kIgnore, kMatrix, kLag, kEarliness, kPriority, kFamily};
  for (Column& column : columns) {
    const auto [given, found] = claims[column.role];
    if (column.given || kShared.has(column.role)) continue;
    const bool rivalled = found > 1 && column.role != kCapacity &&
                          (whole.contains(column.role) || column.role != kDemand);
    const bool doubtful =
        column.heading.vague
            ? others && !whole.contains(kMachine)
            : column.role == kMachine && column.has_quantities() && !claims.contains(kDuration);
    if (given > 0 ||
        (!column.heading.whole && column.role == column.heading.role && (rivalled || doubtful)))
      column.role = kUnknown;
  }
}

/// A first column without a known heading holds labels if it has text or serial numbers.
void find_labels(const CellTable& table, std::vector<Column>& columns) {
  Column& first = columns[0];
  const std::string& heading = table.header.cells[0];
  if (first.role != kUnknown || table.width() == 1) return;
  const std::vector<std::string> cells = table.texts(0);
  const bool corner = (table.has_header && heading.empty()) ||
                      lower(heading).starts_with("unnamed") ||
                      heading.find('\\') != std::string::npos;
  const bool serial = cells.size() > 3 && heading.size() > 1 && counts_up(cells) &&
                      std::ranges::none_of(columns, [](const Column& column) {
                        return kLabelRoles.has(column.role);
                      });
  if (corner
          ? !first.has_quantities() || std::set(cells.begin(), cells.end()).size() == cells.size()
          : !first.heading.names_a_machine() && (first.content == Content::kText || serial))
    first.role = kRow;
}

/// A column for each row, under that row's label, makes a matrix of distances.
void find_matrix(const CellTable& table, std::vector<Column>& columns) {
  if (table.width() <= size_of(table.rows) + 1 || table.rows.size() < 3) return;
  std::map<std::string, int> headings;
  for (int index = table.width() - 1; index > 0; --index)
    headings[label_key(table.header.cells[index])] = index;
  Sequence own;
  for (const Row& row : table.rows) {
    const auto found = headings.find(label_key(row.cells[0]));
    if (found == headings.end() ||
        !(marks_no_arc(row.cells[found->second]) ||
          row.cells[found->second].find_first_of("12345678") == std::string::npos))
      return;
    own.push_back(found->second);
  }
  for (const int index : own) columns[index].role = kMatrix;
  columns[0].role = kName;
}

/// A column of units of time gives its units to the cells of the times beside it.
void apply_units(CellTable& table, std::vector<Column>& columns) {
  const auto unit_in = [](const std::string& cell) {
    return time_unit_of(lower(trim(cell, ". ")));
  };
  for (int index = 0; index < table.width(); ++index) {
    Column& column = columns[index];
    if (column.content != Content::kText ||
        (column.role != kUnit && (column.given || index == 0)) ||
        !std::ranges::all_of(table.rows, [&](const Row& row) {
          const std::string& cell = row.cells[index];
          return cell.empty() ||
                 (unit_in(cell) != 0 &&
                  (cell.size() > 1 || column.role == kUnit || column.heading.has_word("unit*"))) ||
                 cell == "h";
        }))
      continue;
    const auto is_time = [](const Column& other) {
      return Roles{kDuration, kService, kSetup, kDue, kDeadline, kRelease, kTail}.has(other.role) &&
             other.content == Content::kNumbers && other.heading.unit == 0;
    };
    int target = index > 0 && is_time(columns[index - 1]) ? index - 1 : -1;
    for (int other = 0; other < table.width(); ++other) {
      if (is_time(columns[other]) && (columns[other].role == column.heading.role ||
                                      (target < 0 && columns[other].role == kDuration)))
        target = other;
    }
    column.role = target < 0 ? kUnit : kIgnore;
    for (Row& row : table.rows) {
      if (target >= 0 && is_numeric(row.cells[target]) && !row.cells[index].empty())
        row.cells[target] += " " + std::string(trim(row.cells[index], ". "));
    }
  }
}

}  // namespace

Answer role_answer(const CellTable& table, int column, std::string_view role, std::string meaning) {
  const std::string& heading = table.header.cells[column];
  const bool plain = !heading.empty() && heading.size() <= 40 && heading == printable(heading) &&
                     heading.find_first_of(",=:") == std::string::npos &&
                     columns_called(heading, table).size() == 1;
  return table.text.own_item(
      kColumnsOption, fmt::format("{}={}", plain ? heading : std::to_string(column + 1), role),
      std::move(meaning));
}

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
  table.text.option(kColumnsOption);
  const std::vector<std::string> items = table.text.own_items(kColumnsOption);
  // The user's words are about the table as it stands, if they fit it.
  const auto fits = [&](const std::string& item) {
    const std::size_t equals = item.rfind('=');
    return equals == std::string::npos || is_number(item.substr(equals + 1)) ||
           !columns_called(item.substr(0, equals), table).empty();
  };
  if (items.empty() || !std::ranges::all_of(items, fits)) turn_upright(table);
  table.drop_totals();
  std::vector<Column> columns;
  for (int index = 0; index < table.width(); ++index) {
    Column& column =
        columns.emplace_back(Column{Heading(table.header.cells[index]), content_of(table, index)});
    column.role = column.heading.role;
  }
  // The corner of a table on its side is the heading of the machines.
  if (table.transposed && columns[0].heading.names_a_machine() && !columns[0].heading.numbered &&
      (columns[0].content == Content::kText || counts_up(table.texts(0))))
    columns[0].role = kRow;
  weigh_letters(table, columns);
  find_matrix(table, columns);
  apply_option(items, table, columns);
  if (!table.has_header && items.empty()) {
    name_columns(table, columns);
    return columns;
  }
  for (int index = 0; index < table.width(); ++index) {
    Column& column = columns[index];
    const bool headed = column.given || !table.header.cells[index].empty();
    if (column.content == Content::kBlank && column.role != kMatrix &&
        (!headed || (column.role != kDuration && !kLabelRoles.has(column.role) &&
                     !column.heading.names_a_machine()))) {
      column.role = kIgnore;
    } else if (!headed && table.has_header && column.content == Content::kText) {
      column.role = kRow;
    }
  }
  weigh_words(columns);
  find_labels(table, columns);
  apply_units(table, columns);
  return columns;
}

}  // namespace stagewise::detail
