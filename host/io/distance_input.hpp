// Distances as readers find them, under the format's own rounding or the user's.
#pragma once

#include "host/io/text.hpp"
#include "host/problem/distances.hpp"

namespace stagewise::detail {

/// For formats whose distances are not rounded at all: a millionth of the unit.
inline constexpr Rounding kFineRounding{Rounding::Direction::kNearest, 6};

/// The rounding that `--round` asks for, else `usual`. Records it, and its decimals, in the facts.
Rounding choose_rounding(const ProblemOptions& options, Rounding usual, Facts& facts);

/// For coordinates with no rounding rule: six decimals, or more if the points are close together.
Rounding rounding_to_keep(const std::vector<Point>& points);

/// Rounds listed distances if `--round` asks for it or they come from floating point, and records
/// that in the facts.
void round_listed(std::vector<Number>& numbers, const ProblemOptions& options, Facts& facts);

/// A square matrix of listed distances. The diagonal is ignored, whatever it holds.
Matrix listed_distances(std::vector<Number> numbers, int size, const ProblemOptions& options,
                        Facts& facts);

/// Adds a note if rounding puts distinct points at distance zero.
void note_collapsed_points(const std::vector<Point>& points, const Distances& distances,
                           Facts& facts);

/// The matrix at more decimals.
Matrix rescaled(Matrix matrix, int from_decimals, int to_decimals);

}  // namespace stagewise::detail
