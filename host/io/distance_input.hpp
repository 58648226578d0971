// Distances as readers find them, under the format's own rounding or the user's.
#pragma once

#include "host/io/text.hpp"
#include "host/problem/arcs.hpp"
#include "host/problem/distances.hpp"

namespace stagewise::detail {

/// For formats whose distances are not rounded at all: a millionth of the unit.
inline constexpr Rounding kFineRounding{Rounding::Direction::kNearest, 6};

/// The rounding that `--round` asks for, else `usual`. Records it, and its decimals, in the facts.
Rounding choose_rounding(const ProblemOptions& options, Rounding usual, Facts& facts);

/// Distances, some of which may not be travelled. Those hold the longest of the others.
struct Roads {
  Distances distances;
  Arcs arcs;
  std::vector<Point> points;  ///< For drawing; may be empty.
};

/// For points with no rounding rule: Euclidean distances to six decimals, or more if the points are
/// close together; or from latitudes and longitudes, great circles in kilometres to three.
Roads measured_roads(std::vector<Point> points, bool spherical, const ProblemOptions& options,
                     Facts& facts);

/// Rounds listed distances if `--round` asks for it or they come from floating point, and records
/// that in the facts.
void round_listed(std::vector<Number>& numbers, const ProblemOptions& options, Facts& facts);

enum class Listing : std::uint8_t {
  kLiteral,  ///< As `kFormal`, and no number is a mark unless --forbidden names it.
  kFormal,   ///< The format says how the matrix is laid out, and its zeros are meant.
  kFree,     ///< It may be a triangle, and a zero may mean no road.
};

/// A square matrix of listed distances. Its diagonal is no distance, whatever it holds.
Roads listed_roads(std::vector<Number> cells, int size, Sign sign, Listing listing,
                   const Text& text, Facts& facts);

/// Gives the forbidden arcs their lengths, and counts them in the facts.
Roads roads_of(Matrix lengths, Grid<char> allowed, Facts& facts);

/// Adds a note if rounding puts distinct points at distance zero.
void note_collapsed_points(const std::vector<Point>& points, const Distances& distances,
                           Facts& facts);

/// The matrix at more decimals, and times a divisor.
Matrix rescaled(Matrix matrix, int from_decimals, Scale to);

}  // namespace stagewise::detail
