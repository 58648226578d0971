#include "host/input/tables/square.hpp"

#include <fmt/format.h>

#include "host/input/tables/heading.hpp"
#include "host/input/tables/overlay.hpp"
#include "host/input/tables/table.hpp"
#include "host/input/text/forbidden_arcs.hpp"
#include "host/input/text/time_text.hpp"

namespace stagewise::detail {
namespace {

constexpr int kMostTitleRows = 6;

bool are_labels(const Labels& texts) {
  return std::ranges::none_of(texts, is_numeric) || counts_up(texts);
}

/// Capital letters over a symmetric matrix are places, not P for a duration or X for an axis.
bool name_columns_of_data(const Overlay& layout) {
  const auto named = std::ranges::count_if(layout.across, [&](const std::string& text) {
    const Heading heading(text);
    return heading.names_data() || heading.names_a_machine() ||
           (heading.whole && text.size() == 1 && (text == lower(text) || !layout.is_symmetric()));
  });
  return named > 0 && 2 * named >= std::ssize(layout.across);
}

bool is_matrix(const Overlay& layout, bool header, bool labels, bool expected) {
  // Jobs and machines may both be called A, B and C.
  if (!expected && Heading(layout.corner).role == Role::kJob &&
      (!layout.is_square() || !layout.has_zero_diagonal()))
    return false;
  if (header && !labels && heads_labels(layout.across[0])) return false;
  if (header && labels && layout.labels_match()) {
    const bool named = std::ranges::none_of(layout.across, is_numeric);
    // Further columns, such as demands, make it a table of places.
    if (layout.has_further_columns()) return false;
    if (named && !layout.is_square()) {
      if (std::set(layout.down.begin(), layout.down.end()).size() + 1 < layout.down.size())
        return false;
      layout.refuse_shape();
    }
    if (named) return true;
    // A symmetric matrix starts its first row as it does its first column.
    const bool on_diagonal =
        marks_no_arc(layout.corner) && (!layout.corner.empty() || layout.cell(0, 0).text.empty());
    if (on_diagonal && (!counts_up(layout.across) ||
                        (!layout.corner.empty() && layout.corner == layout.cell(0, 0).text)))
      return false;
    return !is_numeric(layout.corner) && layout.is_square() &&
           size_of(layout.across) == layout.size() && layout.has_only_entries() &&
           (layout.has_zero_diagonal() ||
            (layout.whole() && (expected || layout.is_symmetric() || !counts_up(layout.across))));
  }
  if (!layout.is_square() || (header && !are_labels(layout.across)) ||
      (labels && !are_labels(layout.down)) || is_numeric(layout.corner) ||
      name_columns_of_data(layout) || !layout.has_only_entries())
    return false;
  if (layout.has_zero_diagonal())
    return expected ? layout.size() > 2 || layout.whole() : layout.size() > 2;
  return expected && layout.whole() &&
         (labels ? header && layout.size() > 3 : !header || layout.size() > 3);
}

Square read_square(const Overlay& layout, const Text& text) {
  const int size = layout.size();
  if (size > kMostSites && text.content.size() / size < static_cast<std::size_t>(size))
    throw InputError(fmt::format(
        "a matrix with most of its cells left out may have {} places at most", kMostSites));
  if (text.place.empty()) layout.require_whole_rows();
  const Sequence columns = layout.columns();
  const bool transposed =
      text.option(kTransposeOption).empty() == lists_origins_across(layout.corner);
  Square square{{{}, size, layout.names()}};
  square.matrix.cells.reserve(static_cast<std::size_t>(size) * size);
  for (int from = 0; from < size; ++from) {
    for (int to = 0; to < size; ++to) {
      const Token cell =
          transposed ? layout.cell(to, columns[from]) : layout.cell(from, columns[to]);
      const bool absent = !is_number(cell.text) && (from == to || is_no_road(cell, text));
      square.matrix.cells.push_back(
          absent ? Number::none(cell.line)
                 : to_time(cell, "an entry of the matrix", DateOrder::kDayFirst, Sign::kAny));
    }
  }
  const std::vector<std::string>& names = square.matrix.row_names;
  square.zero_diagonal = layout.has_zero_diagonal() || !std::ranges::is_sorted(columns);
  if (!names.empty() && Heading(names.back()).names_a_total() && !square.zero_diagonal)
    throw ParseError(square.matrix.cells.back().line,
                     "the matrix has totals; remove their row and their column");
  square.corner = layout.corner;

  square.description =
      fmt::format("a {}{} by {} matrix", transposed ? "transposed " : "", size, size);
  return square;
}

/// A title has few numbers and is no header, and a size is one or two numbers.
bool may_precede(const Row& row, int size, bool header, bool named) {
  if (std::ranges::count_if(row.cells,
                            [](const std::string& cell) { return Heading(cell).names_data(); }) > 1)
    return false;
  if (std::ranges::all_of(row.cells, is_numeric)) return row.width() <= 2;
  return row.width() == 1 ||
         (2 * std::ranges::count_if(row.cells, is_numeric) < row.width() + (header ? 1 : 0) &&
          ((header && row.width() <= 2) || (row.width() != size && row.width() != size + 1) ||
           (header && named)));
}

std::optional<Square> overlay_square(Records& records, int widest, bool expected) {
  const std::span<const Row> rows = records.rows;
  for (int first = 0; first <= kMostTitleRows && first < size_of(rows); ++first) {
    for (const auto& [header, labels] :
         {std::pair(true, true), {false, false}, {true, false}, {false, true}}) {
      if (header && (first + 1 == size_of(rows) || rows[first].width() < 2)) continue;
      const Overlay layout(rows.subspan(first), header, labels);
      const auto precedes = [&, header = header](const Row& row) {
        return may_precede(row, layout.size(), header,
                           !layout.across.empty() && !is_numeric(layout.across.back()));
      };
      if (!std::ranges::all_of(rows.first(first), precedes) ||
          !is_matrix(layout, header, labels, expected))
        continue;
      if (!states_size(rows.first(first), layout.size(), layout.size()) &&
          (!header || !layout.labels_match() || counts_up(layout.across)))
        continue;
      Sequence columns = identity(widest);
      if (labels) columns.erase(columns.begin());
      records.settle_numbers(columns, first + (header ? 1 : 0));
      return read_square(layout, records.text);
    }
  }
  return std::nullopt;
}

}  // namespace

bool lists_origins_across(std::string_view corner) {
  const std::size_t mark = corner.find('\\');
  return mark != std::string_view::npos && Heading(corner.substr(0, mark)).role == Role::kTo &&
         Heading(corner.substr(mark + 1)).role == Role::kFrom;
}

std::optional<Square> find_square(Records& records, bool expected) {
  int widest = 0;
  for (const Row& row : records.rows) widest = std::max(widest, row.width());
  if (size_of(records.rows) > 2 * widest + kMostTitleRows + 1 ||
      widest > 2 * size_of(records.rows) + 8)
    return std::nullopt;
  std::optional<std::vector<Row>> tidy = with_labels_first(records.rows);
  if (!tidy) return overlay_square(records, widest, expected);
  std::swap(records.rows, *tidy);
  std::optional<Square> square = overlay_square(records, widest, expected);
  if (!square) std::swap(records.rows, *tidy);
  return square;
}

}  // namespace stagewise::detail
