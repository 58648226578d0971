// The rows of a CSV file as people save it: any common separator, quotes, comments and empty rows.
#pragma once

#include "host/input/text/text.hpp"

namespace stagewise::detail {

struct Row {
  std::vector<std::string> cells;  ///< Without the empty ones at its end, until a table pads it.
  int line = 0;
  int written = 0;         ///< The cells that the file has, with those.
  bool commented = false;  ///< Its line starts as a comment does.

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

/// Whether it is a number with either decimal mark.
bool is_numeric(std::string_view cell);

/// The same, and its value, with a point if it could have either.
std::optional<double> numeric_value(std::string_view cell);

/// Whether the texts count up in steps of one, from 0 or 1.
bool counts_up(std::span<const std::string> texts);

}  // namespace stagewise::detail
