#include "host/input/text/generator.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace stagewise::detail {

Matrix Generator::matrix(int rows, int columns, std::int64_t low, std::int64_t high) {
  Matrix drawn(rows, columns);
  for (std::int64_t& cell : drawn.cells) cell = random.between(low, high);
  return drawn;
}

Matrix Generator::square(std::int64_t low, std::int64_t high) {
  Matrix drawn = matrix(size, size, low, high);
  for (int index = 0; index < size; ++index) drawn(index, index) = 0;
  return drawn;
}

std::string Generator::matrices(int count) {
  std::string text = fmt::format("{}\n", size);
  for (; count > 0; --count) text += "\n" + rows_of(square(0, 99));
  return text;
}

std::string Generator::header(std::string_view type, int dimension) const {
  return fmt::format("NAME : {}-{}-{}\nTYPE : {}\nDIMENSION : {}\n", recipe.kind, size, recipe.seed,
                     type, dimension);
}

std::string Generator::coordinates(int count, int extent) {
  std::string text = "EDGE_WEIGHT_TYPE : EUC_2D\nNODE_COORD_SECTION\n";
  for (int node = 1; node <= count; ++node) {
    const std::int64_t x = random.between(0, extent);
    text += fmt::format("{} {} {}\n", node, x, random.between(0, extent));
  }
  return text;
}

std::string rows_of(const Matrix& matrix) {
  std::string text;
  for (int row = 0; row < matrix.rows; ++row)
    text += fmt::format("{}\n", fmt::join(&matrix(row, 0), &matrix(row, 0) + matrix.columns, " "));
  return text;
}

}  // namespace stagewise::detail
