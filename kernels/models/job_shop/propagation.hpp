// Raises the heads and tails of a job shop's unscheduled operations until no rule changes any:
// along each job, and on each machine by the rules of disjunctive.hpp. A device reaches the same
// heads and tails with a block of threads for each label
// (cuda/models/job_shop/crew_propagation.cuh).
#pragma once

#include "kernels/models/job_shop/operations.hpp"
#include "kernels/models/machines/disjunctive.hpp"

#ifndef __CUDACC__
#include "kernels/models/job_shop/disjunctive_lanes.hpp"
#endif

namespace stagewise::detail {

template <class Value>
int propagation_scratch(const Operations<Value>& shop) {
  return shop.machines + Disjunctive<Value, Value*>::kArrays * shop.most_on_machine;
}

/// The label's set holds the operations that are scheduled, which take no further part. With
/// `kRanked` it holds those that only have their place on their machine, and those orders follow
/// the tails.
template <class Value, class LabelView, class Cells, bool kRanked = false>
struct Propagation {
  using Times = decltype(LabelView::values);

  const Operations<Value>& shop;
  LabelView label;  ///< Only its set is used.
  Times heads;
  Times tails;
  Cells scratch;
  std::int64_t limit;
  bool not_last;           ///< Also use the not-first and not-last rules.
  std::int64_t bound = 0;  ///< On the makespan; above `limit` once the limit is refuted.
  int machine_visits = 0;

  /// Says which machines to look at even if nothing on them changes.
  STAGEWISE_HD void start(bool all_machines) const {
    for (int machine = 0; machine < shop.machines; ++machine)
      scratch[machine] = all_machines ? 1 : 0;
  }

  STAGEWISE_HD void raise_head(int operation, std::int64_t time) {
    const int end = shop.job_start[shop.job[operation] + 1];
    for (; operation < end && raise(heads, tails, operation, time); ++operation)
      time += shop.duration[operation];
  }

  STAGEWISE_HD void raise_tail(int operation, std::int64_t time) {
    const int first = shop.job_start[shop.job[operation]];
    for (; operation >= first && (kRanked || !label.has(operation)) &&
           raise(tails, heads, operation, time);
         --operation) {
      time += shop.duration[operation];
    }
  }

  /// Returns whether the limit may still be met.
  STAGEWISE_HD bool settle() {
    for (int machine = 0, calm = 0; calm < shop.machines && bound <= limit;
         machine = machine + 1 == shop.machines ? 0 : machine + 1) {
      calm = scratch[machine] == 0 ? calm + 1 : 0;
      if (calm > 0) continue;
      scratch[machine] = 0;
      ++machine_visits;
      if constexpr (kRanked) follow_order(machine);
      for (int mirrored = 0; mirrored < 2 && bound <= limit; ++mirrored)
        apply_rules(machine, mirrored != 0);
    }
    return bound <= limit;
  }

 private:
  /// A value that refutes the limit is not stored, so that narrow integers cannot overflow.
  STAGEWISE_HD bool raise(Times side, Times other_side, int operation, std::int64_t time) {
    if (time <= side[operation]) return false;
    bound = std::max(bound, time + shop.duration[operation] + other_side[operation]);
    if (bound > limit) return false;
    side[operation] = static_cast<Value>(time);
    scratch[shop.machine[operation]] = 1;
    return true;
  }

  STAGEWISE_HD void follow_order(int machine) {
    const Times order = tails + shop.count;
    const int first = shop.machine_start[machine];
    int place = first;
    std::int64_t time = 0;
    for (; place < shop.machine_start[machine + 1] && order[place] >= 0; ++place) {
      const int operation = static_cast<int>(order[place]);
      raise_head(operation, time);
      time = heads[operation] + shop.duration[operation];
    }
    if (place == first) return;
    std::int64_t work = 0;
    std::int64_t after = 0;
    Value least_tail = kLargest<Value>;
    shop.for_each_waiting(label, machine, [&](int operation) {
      raise_head(operation, time);
      work += shop.duration[operation];
      least_tail = std::min(least_tail, tails[operation]);
      after = std::max<std::int64_t>(
          after,
          std::max<std::int64_t>(work + least_tail, shop.duration[operation] + tails[operation]));
    });
    while (place-- > first) {
      const int operation = static_cast<int>(order[place]);
      raise_tail(operation, after);
      after = tails[operation] + shop.duration[operation];
    }
  }

  STAGEWISE_HD void apply_rules(int machine, bool mirrored) {
#ifndef __CUDACC__
    if constexpr (FitsLanes<Cells>) {
      if (shop.most_on_machine <= DisjunctiveLanes<Value>::kCapacity) {
        DisjunctiveLanes<Value> rules;
        apply_rules(rules, machine, mirrored);
        return;
      }
    }
#endif
    Disjunctive<Value, Cells> rules{scratch + shop.machines, shop.most_on_machine};
    apply_rules(rules, machine, mirrored);
  }

  template <class Rules>
  STAGEWISE_HD void apply_rules(Rules& rules, int machine, bool mirrored) {
    const Times before = mirrored ? tails : heads;
    const Times after = mirrored ? heads : tails;
    shop.for_each_waiting(label, machine, [&](int operation) {
      rules.load(operation, before[operation], shop.duration[operation], after[operation]);
    });
    if (rules.size == 0) return;
    const auto raise_side = [&](bool tail_side) {
      return [this, tail_side](int operation, std::int64_t time) {
        if (tail_side) {
          raise_tail(operation, time);
        } else {
          raise_head(operation, time);
        }
      };
    };
    const std::int64_t preemptive =
        rules.apply(limit, not_last, raise_side(mirrored), raise_side(!mirrored));
    bound = std::max(bound, preemptive);
  }
};

}  // namespace stagewise::detail
