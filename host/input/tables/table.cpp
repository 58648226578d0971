#include "host/input/tables/table.hpp"

#include <fmt/format.h>

#include "host/input/tables/heading.hpp"
#include "host/input/text/time_text.hpp"
#include "host/input/text/unicode.hpp"

namespace stagewise::detail {
namespace {

bool has_heading(const Row& row) {
  return std::ranges::any_of(row.cells,
                             [](const std::string& cell) { return Heading(cell).whole; });
}

bool has_number(const Row& row) { return std::ranges::any_of(row.cells, is_numeric); }

/// Beyond its first cell, as in `min`, `(h)` or `kg`.
bool has_only_units(const Row& row) {
  const auto is_blank = [](const std::string& cell) { return trim(cell, "-").empty(); };
  const auto is_unit = [](const std::string& cell) {
    const Heading heading(fmt::format("({})", cell));
    return words_of(cell).size() == 1 && (heading.unit != 0 || !heading.measure.empty());
  };
  const std::span cells = std::span(row.cells).subspan(1);
  return std::ranges::any_of(cells, is_unit) &&
         std::ranges::all_of(
             cells, [&](const std::string& cell) { return is_blank(cell) || is_unit(cell); });
}

bool is_quantity(std::string_view cell) {
  return is_numeric(cell) || is_error_value(cell) ||
         (cell.find(':') != std::string_view::npos && parse_time({cell, 0}, DateOrder::kDayFirst));
}

/// A row of data has numbers where the next has them, and no heading where that has a name. Numbers
/// that count up beside a heading or an empty corner are headings too.
bool is_data(const Row& row, const Row* next) {
  if (std::ranges::all_of(row.cells, is_numeric)) return true;
  if (next == nullptr || row.cells[0].empty()) return false;

  bool any = false;
  for (int column = 0; column < row.width(); ++column) {
    const std::string& cell = row.cells[column];
    const Token below = next->token(column);
    const bool quantity = is_quantity(cell) || two_numbers_in(cell, " ,;()[]");
    any = any || quantity;
    if (quantity) continue;
    const Heading heading(cell);
    if (is_quantity(below.text) ||
        (cell.size() > 1 && !heading.numbered && heading.role != Role::kUnknown &&
         (heading.whole || counts_up(std::span(row.cells).subspan(1)))))
      return false;
  }
  return any && (row.width() < 4 || !counts_up(std::span(row.cells).subspan(1)));
}

/// An edge list may start with the number of its places, and then of its edges.
bool states_graph(std::span<const Row> before, std::span<const Row> edges, const Text& text) {
  if (edges[0].width() != 3 || (!text.options.problem.empty() && text.options.problem != "tsp"))
    return false;
  std::set<std::string_view> places;
  for (const Row& edge : edges) places.insert({edge.token(0).text, edge.token(1).text});
  return states_size(before, size_of(places), size_of(edges));
}

}  // namespace

bool states_size(std::span<const Row> before, int rows, int columns) {
  Numbers stated;
  for (const Row& row : before) {
    std::vector<std::string_view> words;
    for (const std::string& cell : row.cells) {
      for (const std::string_view word : split(cell)) words.push_back(word);
    }
    if (!std::ranges::all_of(words, is_numeric)) continue;
    for (const std::string_view word : words)
      stated.push_back(parse_decimal(word).value_or(Decimal{-1}).digits);
  }
  return stated.empty() || stated == Numbers{rows} || stated == Numbers{rows, columns} ||
         stated == Numbers{rows, columns - 1};
}

CellGrid::CellGrid(Records records) : Records(std::move(records)) {
  drop_titles();
  pad_rows();
  if (text.option(kTransposeOption).empty() && text.options.text(kRowsOption) != "machines") {
    take_header();
  } else {
    has_header = false;
    transpose();
  }
}

// Titles come before the header, and are narrower than it or have no known heading.
void CellGrid::drop_titles() {
  const int usual = usual_width();
  auto head = std::ranges::find_if(rows, [&](const Row& row) { return row.width() >= usual; });
  while (head + 1 != rows.end() &&
         (!has_heading(*head) || (has_only_units(*head) && !Heading(head->cells[0]).whole)) &&
         has_heading(head[1]) && !has_number(head[1]) && !has_only_units(head[1]))
    ++head;
  if (rows.end() - head > 2 && has_only_units(head[1]) &&
      (trim(head[1].cells[0], "-").empty() || head[1].cells[0] == head->cells[0])) {
    for (int column = 1; column < std::min(head->width(), head[1].width()); ++column)
      units_[head->cells[column]] = head[1].cells[column];
    head = rows.erase(head + 1) - 1;
  }
  // A header of two rows repeats the cells that are merged down through both.
  if (head + 1 != rows.end() && !has_number(head[1]) && !head->cells[0].empty() &&
      head->cells[0] == head[1].cells[0] && Heading(head->cells[0]).whole)
    ++head;
  if (head != rows.begin() && has_number(*head) && !has_number(head[-1])) {
    // The last heading may be blank.
    const bool open_ended = head[-1].written >= usual && head[-1].width() == usual - 1 && usual > 2;
    // R writes no heading over the rows' names.
    const bool cornerless =
        head[-1].written == usual - 1 && usual > 2 &&
        !kLabelRoles.has(Heading(head[-1].cells[0]).role) &&
        (!is_numeric(head->cells[0]) || head->cells[0] == "1" || head->cells[0] == "0") &&
        (separator != ' ' || has_heading(head[-1]) || Heading(head[-1].cells[0]).names_a_machine());
    if (cornerless || open_ended || (has_heading(head[-1]) && !has_heading(*head))) --head;
    if (open_ended) head->cells.resize(usual);
    if (cornerless) head->cells.insert(head->cells.begin(), "");
  }
  const auto count = static_cast<int>(rows.end() - head);
  if (!has_heading(*head) && has_number(*head) &&
      !states_size({rows.begin(), head}, count, head->width()) &&
      !states_graph({rows.begin(), head}, {head, rows.end()}, text) &&
      is_data(*head, count > 1 ? &head[1] : nullptr)) {
    throw LayoutError(head->line, fmt::format("the numbers above this line are not the size of the "
                                              "table, which has {} rows of {} cells",
                                              count, head->width()));
  }
  // A unit above the header holds up to the next text, as a merged cell does.
  std::string above;
  for (int column = 0; head != rows.begin() && head[-1].width() > 1 && column < head->width();
       ++column) {
    if (!head[-1].token(column).text.empty()) above = head[-1].cells[column];
    if (column > 0 && time_unit_in(above) != 0 &&
        above.find_first_of("0123456789") == std::string::npos)
      units_[head->cells[column]] = above;
  }
  rows.erase(rows.begin(), head);
}

std::string CellGrid::heading_with_unit(int column) const {
  const std::string& heading = header.cells[column];
  const auto unit = units_.find(heading);
  return unit == units_.end() || unit->second.empty() || heading.empty() ||
                 heading.find_first_of("([") != std::string::npos
             ? heading
             : fmt::format("{} ({})", heading, unit->second);
}

void CellGrid::pad_rows() {
  const int wanted = rows[0].width();
  const bool headed = !std::ranges::all_of(rows[0].cells, is_numeric);
  if (rows.size() * wanted > 16 * text.content.size())
    throw ParseError(rows.back().line, "the rows lack most of their cells");
  int margin = wanted;
  for (Row& row : rows) {
    if (row.width() > wanted || (!headed && row.written < wanted)) {
      throw ParseError(row.line,
                       fmt::format("the row has {} cells, but {}line {} has {}", row.width(),
                                   headed ? "the header in " : "", rows[0].line, wanted));
    }
    margin =
        std::min(margin, static_cast<int>(std::ranges::find_if_not(row.cells, &std::string::empty) -
                                          row.cells.begin()));
    row.cells.resize(wanted);
  }
  for (Row& row : rows) row.cells.erase(row.cells.begin(), row.cells.begin() + margin);
}

void CellGrid::take_header() {
  has_header = !is_data(rows[0], rows.size() > 1 ? &rows[1] : nullptr);
  header = has_header ? rows[0] : Row{std::vector<std::string>(rows[0].cells.size()), rows[0].line};
  if (has_header) rows.erase(rows.begin());
  if (rows.empty()) throw ParseError(header.line, "the table has a header and no rows");
}

void CellGrid::transpose() {
  if (has_header) rows.insert(rows.begin(), header);
  std::vector<Row> columns(rows[0].cells.size(), Row{{}, rows[0].line});
  for (Row& row : rows) {
    for (std::size_t column = 0; column < columns.size(); ++column)
      columns[column].cells.push_back(std::move(row.cells[column]));
  }
  rows = std::move(columns);
  transposed = !transposed;
  take_header();
}

std::vector<std::string> CellGrid::texts(int column) const {
  return collect(rows, [&](const Row& row) { return row.cells[column]; });
}

int CellGrid::add_column(const std::string& heading, std::vector<std::string> cells) {
  header.cells.push_back(heading);
  for (std::size_t row = 0; row < rows.size(); ++row)
    rows[row].cells.push_back(std::move(cells[row]));
  return width() - 1;
}

MatrixInput CellGrid::read_matrix() {
  const bool labelled = !is_numeric(rows[0].cells[0]) ||
                        (has_header && (header.cells[0].empty() || size_of(rows) + 1 == width()));
  Sequence columns = identity(width());
  if (labelled) columns.erase(columns.begin());
  if (columns.empty()) throw ParseError(header.line, "the matrix has no columns");
  settle_numbers(columns);
  MatrixInput matrix{{}, size_of(rows)};
  for (const Row& row : rows) {
    for (const int column : columns)
      matrix.cells.push_back(to_number(row.token(column), "an entry of the matrix", Sign::kAny));
  }
  if (labelled) matrix.row_names = texts(0);
  if (has_header) matrix.column_names.assign(header.cells.begin() + columns[0], header.cells.end());
  return matrix;
}

}  // namespace stagewise::detail
