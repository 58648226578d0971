// A square matrix among the rows of a file: with or without labels, a corner cell or its size, and
// whole or as a triangle.
#pragma once

#include "host/input/tables/records.hpp"
#include "host/input/text/matrix_input.hpp"

namespace stagewise::detail {

struct Square {
  /// Cells that the file leaves out or marks, and the diagonal's text, are absent.
  MatrixInput matrix;
  std::string description;

  std::string corner;
  bool zero_diagonal = false;  ///< The diagonal is zero, blank, or one mark throughout.
};

/// Whether the corner cell says, as `to \ from` does, that the columns are where one comes from.
bool lists_origins_across(std::string_view corner);

/// Nothing unless the labels or the diagonal show a matrix between items, or that is `expected` and
/// the numbers are square. Applies --transpose.
std::optional<Square> find_square(Records& records, bool expected);

/// Whether a matrix may hold the cell: a number, a time, or the mark of a forbidden arc.
bool is_entry(std::string_view cell);

/// For a block of numbers with text after its first column: the rows with their labels in front,
/// and without the other columns of text, which are remarks. Else nothing.
std::optional<std::vector<Row>> with_labels_first(std::span<const Row> rows);

}  // namespace stagewise::detail
