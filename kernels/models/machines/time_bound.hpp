// Looks up the Lagrangian table of host/problems/machines/bound/time_relaxation.hpp.
#pragma once

#include "kernels/fine_unit.hpp"

namespace stagewise::detail {

struct TimeBound {
  /// For each slot of time and last job, the least that the other side can add, in the fine unit
  /// and less the multipliers; `kLargest` if it cannot be done. Empty for no bound.
  Table<std::int64_t> rest;
  Table<std::int64_t> multiplier;
  /// The padding and the slopes of `TimeGrid`. Both are empty if every time is a slot of its own.
  Table<std::int64_t> padding;
  Table<std::int64_t> slope;
  std::int64_t all_padding;
  std::int64_t slot_length;
  int unit_bits;

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    visit(rest, multiplier, padding, slope);
  }

  STAGEWISE_HD bool applies() const { return rest.size > 0; }

  /// Sums over the jobs that a label lacks.
  struct Owed {
    std::int64_t multipliers = 0;
    std::int64_t padding = 0;
  };

  STAGEWISE_HD void owe(int job, Owed& owed) const {
    owed.multipliers += multiplier[job];
    if (padding.size > 0) owed.padding += padding[job];
  }

  /// The least cost of the label's other missing jobs, or `kLargest`. They run after `job` ends at
  /// `time` or, if `backward`, before it starts then.
  STAGEWISE_HD std::int64_t others(const Owed& owed, int job, int jobs, std::int64_t time,
                                   bool backward) const {
    std::int64_t slot = time;
    std::int64_t within_slot = 0;
    if (padding.size > 0) {
      const std::int64_t beyond = owed.padding - padding[job];
      slot = (time + (backward ? beyond : all_padding - beyond)) / slot_length;
      within_slot = slope[slot] * (time - slot * slot_length);
    }
    const std::int64_t entry = rest[slot * jobs + job];
    if (entry == kLargest<std::int64_t>) return entry;
    return to_whole(entry + owed.multipliers - multiplier[job], unit_bits) +
           (backward ? -within_slot : within_slot);
  }
};

}  // namespace stagewise::detail
