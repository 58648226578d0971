// A square matrix among the rows of a file: with or without labels, a corner cell or its size, and
// whole or as a triangle.
#pragma once

#include "host/input/tables/records.hpp"
#include "host/input/text/matrix_input.hpp"

namespace stagewise::detail {

struct Square {
  MatrixInput
      matrix;  ///< Cells that the file leaves out or marks, and the diagonal's text, are absent.
  std::string description;

  std::string corner;
  bool zero_diagonal = false;  ///< Or one that is blank, or one mark throughout.
};

/// Whether the corner cell says, as `to \ from` does, that the columns are where one comes from.
bool lists_origins_across(std::string_view corner);

/// Nothing unless the labels or the diagonal show a matrix between items, or that is `expected` and
/// the numbers are square. Applies --transpose.
std::optional<Square> find_square(Records& records, bool expected);

}  // namespace stagewise::detail
