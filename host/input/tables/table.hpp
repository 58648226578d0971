// A table among the rows of a file: its header, if it has one, and the rows below.
#pragma once

#include "host/input/tables/records.hpp"
#include "host/input/text/matrix_input.hpp"

namespace stagewise::detail {

/// All rows are as wide as the header. --transpose has been applied.
struct CellGrid : Records {
  explicit CellGrid(Records records);

  int width() const { return header.width(); }
  std::vector<std::string> texts(int column) const;

  /// The heading, with the unit that the cells' format or a row above the header shows.
  std::string heading_with_unit(int column) const;

  /// Swaps rows and columns, the header included.
  void transpose();

  /// Returns the new column.
  int add_column(const std::string& heading, std::vector<std::string> cells);

  /// All the table's numbers, without a first column of labels.
  MatrixInput read_matrix();

  Row header;  ///< Has empty cells if the table has no header.
  bool has_header = true;
  bool transposed = false;

 private:
  void drop_titles();
  void pad_rows();
  void take_header();

  std::map<std::string, std::string> units_ = text.looks.units;  ///< By heading.
};

/// Whether the rows of numbers before a table, if there are any, state its size.
bool states_size(std::span<const Row> before, int rows, int columns);

}  // namespace stagewise::detail
