// What the families' generators of seeded instances share.
#pragma once

#include <optional>
#include <string>

#include "host/support/lists.hpp"
#include "host/support/random.hpp"

namespace stagewise::detail {

struct Recipe {
  std::string kind;
  int size = 20;  ///< Jobs, cities or customers.
  int machines = 5;
  std::uint64_t seed = 1;
  /// The two parameters of a paper's class; each kind has its own defaults.
  std::optional<double> tightness;
  std::optional<double> spread;
};

struct Generator {
  explicit Generator(const Recipe& wanted)
      : recipe(wanted), size(wanted.size), random(wanted.seed) {}

  /// A random number for each item.
  Numbers draw(std::int64_t low, std::int64_t high) { return matrix(1, size, low, high).cells; }
  Matrix matrix(int rows, int columns, std::int64_t low, std::int64_t high);
  /// A random matrix between the items, with a diagonal of zeros.
  Matrix square(std::int64_t low, std::int64_t high);

  /// A file of the size and this many square matrices, with entries from 0 to 99.
  std::string matrices(int count);

  /// The parts of a TSPLIB file.
  std::string header(std::string_view type, int dimension) const;
  std::string coordinates(int count, int extent);
  static constexpr const char* kFullMatrix =
      "EDGE_WEIGHT_TYPE : EXPLICIT\nEDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION\n";

  const Recipe& recipe;
  int size;
  Random random;
};

std::string rows_of(const Matrix& matrix);

}  // namespace stagewise::detail
