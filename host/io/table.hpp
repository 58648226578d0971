// A CSV table as people save it: any common separator, quotes, titles, comments and empty rows.
#pragma once

#include "host/io/text.hpp"

namespace stagewise::detail {

class CsvTable {
 public:
  struct Row {
    std::vector<std::string> cells;
    int line = 0;
  };

  /// `is_heading` tells whether a cell is a known column heading, which helps to find the header.
  CsvTable(const Text& text, bool (*is_heading)(std::string_view));

  int width() const { return size_of(header.cells); }

  /// The cell as it is written.
  static Token cell(const Row& row, int column) { return {row.cells[column], row.line}; }

  /// Decides between decimal points and decimal commas from these columns, and rewrites their
  /// numbers with points and without digit groups.
  void settle_numbers(const Sequence& columns);

  Row header;  ///< Its cells are empty if the table has no header.
  bool has_header = true;
  std::vector<Row> rows;  ///< Each as wide as the header.
  std::vector<std::string> notes;

 private:
  const Text& text_;
  char separator_ = ',';
};

}  // namespace stagewise::detail
