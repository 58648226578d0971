// One matrix, as any format gives it.
#pragma once

#include "host/input/text/text.hpp"

namespace stagewise::detail {

struct MatrixInput {
  std::vector<Number> cells;  ///< Row by row.
  int rows = 0;
  std::vector<std::string> row_names;
  std::vector<std::string> column_names;

  void require_square() const;

  /// The matrix in whole numbers. Records their decimals and the names in the facts.
  Matrix scaled(Facts& facts) const;
};

/// A file of the size and then the entries. Unless it must be square, the size may be two numbers.
MatrixInput read_bare_matrix(const Text& text, bool square);

}  // namespace stagewise::detail
