// What a depth-first search learns about its model's moves while it runs. A rating is a mean of the
// outcomes that the model has reported, in which the later ones weigh more. Ratings may steer which
// way a label is split, but never what is pruned.
//
// Each of the host's workers has its own, which change at once. A device's explorers share theirs,
// and only add up their outcomes until the launch ends. Neither depends on timing.
#pragma once

#include "kernels/label.hpp"

namespace stagewise::detail {

struct Rating {
  /// The most earlier outcomes that a new one is weighed against.
  static constexpr int kMemory = 15;

  std::int32_t mean;  ///< Starts from zero, which counts as one outcome.
  std::int32_t outcomes;

  STAGEWISE_HD void learn(std::int64_t sum, std::int32_t count) {
    mean += static_cast<std::int32_t>((sum - std::int64_t{count} * mean) / (1 + outcomes + count));
    outcomes = std::min(outcomes + count, kMemory - 1);
  }
};

/// Without `list` nothing is learned, and every rating is zero.
struct Ratings {
  /// A tally is a sum of outcomes, above their number.
  static constexpr int kCountBits = 24;

  Rating* list = nullptr;
  std::int64_t* tallies = nullptr;  ///< On a device.

  STAGEWISE_HD int operator[](int index) const { return list != nullptr ? list[index].mean : 0; }

  STAGEWISE_HD void report(int index, int outcome) const {
    if (list == nullptr) return;
#ifdef __CUDA_ARCH__
    atomicAdd(reinterpret_cast<unsigned long long*>(tallies + index),
              outcome * (std::int64_t{1} << kCountBits) + 1);
#else
    list[index].learn(outcome, 1);
#endif
  }

  STAGEWISE_HD void take_in_tally(int index) const {
    const std::int64_t tally = tallies[index];
    if (tally == 0) return;
    list[index].learn(tally >> kCountBits, static_cast<std::int32_t>(tally & low_bits(kCountBits)));
    tallies[index] = 0;
  }
};

/// A model with ratings, which the search sets.
template <class Model>
concept Rated = requires(Model model) {
  model.ratings = Ratings{};
  model.rating_count();
};

}  // namespace stagewise::detail
