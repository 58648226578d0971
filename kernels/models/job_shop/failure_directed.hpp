// Failure-directed search (Vilím, Laborie and Shaw, 2015). Each move is rated by how much room it
// has left of late, which is none if it was refuted. The search takes the decision whose two moves
// rate lowest, and so repeats a refutation as soon as it has found one.
#pragma once

#include <bit>

#include "kernels/layout.hpp"
#include "kernels/ratings.hpp"

namespace stagewise::detail {

/// The base-two logarithm in units of 1/256, less a constant, as a float's bits give it.
STAGEWISE_HD inline int rough_logarithm(float number) { return std::bit_cast<int>(number) >> 15; }

/// The numbers of the choice. bench/decisions.cpp compares it with others.
struct PairTuning {
  /// A move's outcome, if it is refuted, and else if it removes all room or none.
  static constexpr int kRefuted = -900;
  static constexpr int kLeastOutcome = -500;
  static constexpr int kMostOutcome = 780;
  /// The outcome lies a quarter of the way up when the product of the windows has lost so many
  /// bits.
  static constexpr int kQuarterBits = 20;
  /// A window counts as wider by the mean duration divided by this.
  static constexpr int kWindowDivisor = 5;
  /// A duration counts as longer by the mean duration divided by this.
  static constexpr int kDurationDivisor = 50;
  /// A decision on a maintenance has this added to its score.
  static constexpr int kMaintenanceHandicap = 750;
  /// A decision on a choice of machines has this taken off its score.
  static constexpr int kModeAdvantage = 400;
};

/// Room is a sum of base-two logarithms, with this many units in a bit.
inline constexpr int kUnitsInBit = 8;

/// The outcome of a move that has taken this much room, of which only the low bits count.
STAGEWISE_HD inline int outcome_of(bool open, int lost) {
  constexpr int kQuarter = PairTuning::kQuarterBits * kUnitsInBit;
  constexpr int kRise = PairTuning::kMostOutcome - PairTuning::kLeastOutcome;
  const int both = kQuarter + static_cast<std::uint16_t>(lost);
  return open ? PairTuning::kLeastOutcome + kRise * kQuarter / both * kQuarter / both
              : int{PairTuning::kRefuted};
}

inline constexpr std::int64_t kNoChoice = kLargest<std::int64_t>;

/// A decision's score, of which the least is best, above its lower-rated move.
STAGEWISE_HD inline std::int64_t choice_of(const Ratings& ratings, int move, int other_move,
                                           int appeals, std::int64_t slack) {
  const int one = ratings[move];
  const int other = ratings[other_move];
  const int score = 2 * (one + other) + std::max(one, other) + appeals +
                    2 * rough_logarithm(static_cast<float>(slack));
  return std::int64_t{score} * (1 << kMoveBits) + (other < one ? other_move : move);
}

}  // namespace stagewise::detail
