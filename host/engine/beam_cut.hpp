// How an engine finds the best few of a stage's moves without storing or sorting them all. A sample
// of the parents suggests a rank a little above the last that will be kept. One pass then stores
// the moves up to that rank, and a selection among them gives the exact cut. A wrong suggestion
// costs another pass and never changes the result.
#pragma once

#include <cmath>
#include <stdexcept>

#include "kernels/guiding.hpp"

namespace stagewise::detail {

inline constexpr const char* kTooManyChildren =
    "the model offers more moves than its shape's `children`";

/// An engine's store of picks.
class PickStore {
 public:
  virtual ~PickStore() = default;

  /// Replaces the picks by the moves that pass, as far as they fit. Returns how many passed.
  virtual std::size_t sift(const Sieve& sieve) = 0;

  /// The rank that so many of the stored picks are below.
  virtual Word nth_rank(std::size_t below) = 0;
};

struct BeamCut {
  Word last_rank;
  std::size_t count;  ///< Of the stored picks up to that rank.
  bool dropped;
};

inline constexpr std::size_t kSmallestSample = 32;

/// The picks that a store must have room for.
inline std::size_t pick_capacity(std::size_t parents, std::size_t fan_out, std::size_t width) {
  return std::min(parents * fan_out, 3 * width + kSmallestSample * fan_out);
}

/// Leaves at least the `width` best moves of the sieve's range in the store.
inline BeamCut find_beam_cut(PickStore& store, Sieve sieve, std::size_t fan_out,
                             std::size_t width) {
  constexpr std::size_t kParentsForEachSampled = 64;
  constexpr std::size_t kLargestSample = 8192;
  // In standard deviations of independent draws. Good moves come in clusters, so it is wide.
  constexpr double kMargin = 6;
  const std::size_t parents = sieve.count();
  const std::size_t capacity = pick_capacity(parents, fan_out, width);
  if (parents * fan_out > capacity) {
    const std::size_t sampled =
        std::min(std::clamp(parents / kParentsForEachSampled, kSmallestSample, kLargestSample),
                 capacity / fan_out);
    Sieve sample = sieve;
    sample.stride = (parents + sampled - 1) / sampled;
    const double share = static_cast<double>(width) / static_cast<double>(sample.stride);
    const auto below = static_cast<std::size_t>(share + kMargin * std::sqrt(share)) + 1;
    if (below < std::min(store.sift(sample), capacity)) sieve.threshold = store.nth_rank(below);
  }
  while (true) {
    const std::size_t passed = store.sift(sieve);
    if (passed > capacity) {
      const Word lower = store.nth_rank(std::min(width, capacity - 1));
      if (capacity <= width || lower == sieve.threshold) throw std::logic_error(kTooManyChildren);
      sieve.threshold = lower;
    } else if (passed > width) {
      return {store.nth_rank(width - 1), width, true};
    } else if (sieve.threshold == kLastRank) {
      return {kLastRank, passed, false};
    } else {
      sieve.threshold = kLastRank;
    }
  }
}

}  // namespace stagewise::detail
