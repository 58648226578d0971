// The rows of a CSV file as people save it: any common separator, quotes, comments and empty rows.
#pragma once

#include "host/input/text/text.hpp"

namespace stagewise::detail {

struct Row {
  std::vector<std::string> cells;  ///< Without the empty ones at its end, until a table pads it.
  int line = 0;
  int written = 0;         ///< How many cells the file has, with the empty ones at the end.
  bool commented = false;  ///< The line starts as a comment does.

  int width() const { return size_of(cells); }
  Token token(int column) const {
    return {column < width() ? std::string_view(cells[column]) : std::string_view(), line};
  }
};

struct Records {
  explicit Records(const Text& source);

  /// The most common width of a row, the larger among equals.
  int usual_width() const;

  /// The first row's cell, if it is alone.
  std::string title() const { return rows[0].width() == 1 ? rows[0].cells[0] : ""; }
  /// Drops the rows of one cell above a wider table: they are its titles.
  void drop_lone_cells();

  /// Decides between decimal points and decimal commas from these columns, and rewrites their
  /// numbers with points and without digit groups. Leaves out the rows before `first`.
  void settle_numbers(const Sequence& columns, std::size_t first = 0);

  const Text& text;
  char separator = ',';
  std::vector<Row> rows;  ///< Never empty.
  std::vector<std::string> notes;

 private:
  void drop_comments();
  void drop_notes_beside();
};

/// Whether the cell is a number with either decimal mark.
bool is_numeric(std::string_view cell);

/// The value of a number with either decimal mark. If both fit, the mark is taken to be a point.
std::optional<double> numeric_value(std::string_view cell);

/// The two numbers between these separators, if the text has nothing else.
std::optional<std::array<std::string_view, 2>> two_numbers_in(std::string_view text,
                                                              std::string_view separators);

/// Whether the texts count up in steps of one, from 0 or 1.
bool counts_up(std::span<const std::string> texts);

}  // namespace stagewise::detail
