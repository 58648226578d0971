#include "host/input/text/matrix_input.hpp"

#include <fmt/format.h>

namespace stagewise::detail {

void MatrixInput::require_square() const {
  if (cells.size() == static_cast<std::size_t>(rows) * rows) return;
  throw ParseError(cells.back().line,
                   fmt::format("the matrix must be square, but has {} rows and {} columns", rows,
                               cells.size() / rows));
}

Matrix MatrixInput::scaled(Facts& facts) const {
  facts.names = row_names;
  facts.time_decimals = decimals_of({cells});
  return scale_matrix(cells, rows, facts.time_decimals);
}

MatrixInput read_bare_matrix(const Text& text, bool square) {
  Scanner scanner = Scanner::after_headings(text);
  const auto head = scanner.row("the size");
  if (head.size() > (square ? 1U : 2U))
    throw ParseError(head[0].line, "expected the size of the matrix");
  Scanner lines = scanner;
  std::size_t length = 1;
  while (!lines.at_end() && lines.row("").size() == length + 1) ++length;
  if (length > 2 && length == text.lines.size())
    throw ParseError(head[0].line, "this is a triangle, and has no size");
  const int rows = to_integer(head.front(), "the number of rows", 1, kMostSites);
  const int columns = to_integer(head.back(), "the number of columns", 1, kMostSites);
  std::vector<Number> cells = scanner.numbers(static_cast<std::size_t>(rows) * columns,
                                              "an entry of the matrix", Sign::kAny);
  scanner.expect_end();
  return {std::move(cells), rows};
}

}  // namespace stagewise::detail
