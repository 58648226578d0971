// Distances as readers find them, under the format's own rounding or the user's.
#pragma once

#include "host/input/text/forbidden_arcs.hpp"
#include "host/input/text/time_input.hpp"
#include "host/problems/arcs.hpp"
#include "host/problems/distances.hpp"

namespace stagewise::detail {

/// For formats whose distances are not rounded at all: a millionth of the unit.
inline constexpr Rounding kFineRounding{Rounding::Direction::kNearest, 6};

/// Distances, some of which may not be travelled. A forbidden arc holds the longest allowed one.
struct Roads {
  Distances distances;
  Arcs arcs;
  std::vector<Point> points;  ///< For drawing; may be empty.
  Travel travel = Travel::kListed;
  int travel_unit = 0;  ///< The seconds in a unit of length, if the lengths are known to be times.

  int millimetres = 0;  ///< The millimetres in a unit of length, or zero if unknown.

  /// Takes note of the unit of length that this word names, if it names one.
  void measure_in(std::string_view unit);
  /// Whether --speed gives a speed. With `none`, a unit of length takes a unit of time.
  bool take_speed(const Text& text);
  /// The roads between these places, in this order. A place may come up twice.
  Roads among(const Sequence& places) const;
};

/// Latitudes and longitudes as a map shows them.
std::vector<Point> flattened(std::vector<Point> degrees);

/// Distances between points, rounded as --round asks or else as is `usual`. The facts get the
/// rounding, and a note if it puts distinct points at distance zero.
Distances measured_distances(const std::vector<Point>& points, Metric metric, Rounding usual,
                             const ProblemOptions& options, Facts& facts);

/// For points with no rounding rule: Euclidean distances to six decimals, or more if the points are
/// close together; or from latitudes and longitudes, great circles in kilometres to three.
Roads measured_roads(std::vector<Point> points, bool spherical, const ProblemOptions& options,
                     Facts& facts);

/// Rounds listed distances if `--round` asks for it or they come from floating point, and records
/// that in the facts.
void round_listed(std::vector<Number>& numbers, const Text& text, Facts& facts);

/// A square matrix of listed distances. Its diagonal is no distance, whatever it holds.
Roads listed_roads(std::vector<Number> cells, int size, Sign sign, Listing listing,
                   const Text& text, Facts& facts);

/// Gives the forbidden arcs their lengths, and counts them in the facts.
Roads roads_of(Matrix lengths, Grid<char> allowed, Facts& facts);

/// The cells between these places. A place is at `to_itself` from itself.
template <class Cell>
Grid<Cell> reordered(const Grid<Cell>& matrix, const Sequence& order, Cell to_itself = {}) {
  if (matrix.rows == 0) return {};
  Grid<Cell> result(size_of(order), size_of(order));
  for (int from = 0; from < result.rows; ++from) {
    for (int to = 0; to < result.rows; ++to)
      result(from, to) = order[from] == order[to] ? to_itself : matrix(order[from], order[to]);
  }
  return result;
}

/// The matrix at more decimals, and times a divisor.
Matrix rescaled(Matrix matrix, int from_decimals, Scale to);

}  // namespace stagewise::detail
