#include "host/input/tables/column_roles.hpp"

#include <utility>

#include "host/input/tables/columns_option.hpp"
#include "host/input/tables/overlay.hpp"
#include "host/input/tables/totals.hpp"
#include "host/input/tables/vocabulary.hpp"

namespace stagewise::detail {
namespace {

using Content = Column::Content;
using enum Role;

/// Machines called A, B, C, D or P, Q, R are not due dates, durations, tails and release dates.
void weigh_letters(const CellGrid& table, std::vector<Column>& columns) {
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
  constexpr Roles kForText{kAfter,  kMachine,   kChoices, kStep,   kWindow,
                           kFrom,   kTo,        kRemark,  kFamily, kPriority,
                           kWeight, kEarliness, kSetup,   kDue,    kDeadline};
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
    const bool rivalled = found > 1 && column.role != kCapacity && column.role != kDemand;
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
void find_labels(const CellGrid& table, std::vector<Column>& columns) {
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
void find_matrix(const CellGrid& table, std::vector<Column>& columns) {
  if (table.width() <= size_of(table.rows) + 1 || table.rows.size() < 3) return;
  std::map<std::string, int> headings;
  for (int index = table.width() - 1; index > 0; --index)
    headings[label_key(table.header.cells[index])] = index;
  Sequence own;
  const Row* stray = nullptr;
  for (const Row& row : table.rows) {
    const auto found = headings.find(label_key(row.cells[0]));
    if (row.cells[0].empty() || found == headings.end()) {
      if (std::exchange(stray, &row) != nullptr) return;
    } else if (marks_no_arc(row.cells[found->second]) ||
               row.cells[found->second].find_first_of("12345678") == std::string::npos) {
      own.push_back(found->second);
    } else {
      return;
    }
  }
  if (stray != nullptr && own.size() < 3) return;
  if (stray != nullptr)
    throw ParseError(stray->line, "no column of the matrix is labelled " + quote(stray->cells[0]));
  for (const int index : own) columns[index].role = kMatrix;
  columns[0].role = kName;
}

}  // namespace

bool is_csv_header(std::string_view line, std::size_t columns) {
  const auto words = split(line);
  return words.size() == columns &&
         std::ranges::all_of(words, [](std::string_view word) { return Heading(word).whole; });
}

std::vector<Column> assign_roles(CellGrid& table) {
  const std::vector<std::string> items = table.text.own_items(kColumnsOption);
  // The user's words are about the table as it stands, if they fit it.
  if (items.empty() || !fit_table(items, table)) turn_upright(table);
  drop_totals(table);
  std::vector<Column> columns;
  for (int index = 0; index < table.width(); ++index) {
    Column& column = columns.emplace_back(
        Column{Heading(table.heading_with_unit(index)), content_of(table, index)});
    column.role = column.heading.role;
  }
  // The corner of a table on its side is the heading of the machines.
  if (table.transposed && columns[0].heading.names_a_machine() && !columns[0].heading.numbered &&
      (columns[0].content == Content::kText || counts_up(table.texts(0))))
    columns[0].role = kRow;
  weigh_letters(table, columns);
  find_matrix(table, columns);
  give_roles(items, table, columns);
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
  // A `total time` sums up others only if there are any.
  for (Column& column : columns) {
    const auto is_rival = [&](const Column& other) {
      return Roles{kUnknown, kDuration, kStage}.has(other.role) && other.has_quantities();
    };
    if (!column.given && column.role == kRemark && column.heading.names_a_total() &&
        column.heading.unit != 0 && std::ranges::none_of(columns, is_rival))
      column.role = kDuration;
  }
  find_labels(table, columns);
  spell_out_cells(table, columns);
  return columns;
}

}  // namespace stagewise::detail
