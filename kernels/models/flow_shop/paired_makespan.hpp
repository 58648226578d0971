// The two-ended search of bounded_makespan.hpp, with a head and a tail for each job and a bound
// from pairs of machines. A tail may be negative, so this is also the maximum lateness. Labels are
// not compared.
//
// A schedule's value is its longest path from a head, through the grid of positions and machines,
// to a tail. Paths that lie wholly within one end are kept in one more value.
//
// Bound: take two machines, and let those between them have no limit on their capacity. The
// remaining jobs then end soonest in Johnson's order (Mitten), which a table holds. With a first
// machine before the real ones, or a second after them, that is Jackson's rule for the heads or for
// the tails.
#pragma once

#include "kernels/models/flow_shop/bounded_makespan.hpp"

namespace stagewise::detail {

/// Two machines, where -1 stands for the heads and the number of machines for the tails.
struct MachinePair {
  int first;
  int second;
};

template <class Value>
struct PairedJob {
  int job;
  Value first;
  Value between;
  Value second;
};

template <class V>
struct PairedMakespan {
  using Value = V;

  BoundedMakespan<Value> shop;
  Table<Value> outside;  ///< For each job, its head and its tail.
  Table<MachinePair> pairs;
  Table<PairedJob<Value>> johnson;  ///< One row for each pair.

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    shop.tables(visit);
    visit(outside, pairs, johnson);
  }

  STAGEWISE_HD int settled() const { return 3 * shop.machines; }

  Shape shape() const {
    Shape shape = shop.shape();
    ++shape.payload;
    return shape;
  }

  template <class LabelView>
  void root(const LabelView& label) const {
    shop.root(label);
    label[settled()] = kSmallest<Value>;
  }

  template <class LabelView, class Out>
  STAGEWISE_HD void branch(const LabelView& label, Out& out) const {
    shop.branch_by(label, out, [&](int job, int side) {
      Value time = outside[2 * job + side];
      const Value across = shop.child_bound(label, job, side, time);
      return std::max(std::max(across, label[settled()]),
                      static_cast<Value>(time + outside[2 * job + 1 - side]));
    });
  }

  template <class LabelView>
  STAGEWISE_HD void apply(const LabelView& label, int move, int depth) const {
    const int first = move % 2 * shop.machines;
    label[first] = std::max(label[first], outside[move]);
    shop.apply(label, move, depth);
    label[settled()] = std::max(
        label[settled()], static_cast<Value>(label[first + shop.machines - 1] + outside[move ^ 1]));
  }

  template <class LabelView, class Context>
  STAGEWISE_HD std::int64_t bound(const LabelView& label, const Context& context) const {
    Value bound = kSmallest<Value>;
    for (int pair = 0; pair < static_cast<int>(pairs.size) && bound <= context.limit; ++pair)
      bound = std::max(bound, pair_bound(label, pairs[pair], &johnson[pair * shop.jobs]));
    return bound;
  }

  template <class LabelView>
  STAGEWISE_HD Value pair_bound(const LabelView& label, MachinePair pair,
                                const PairedJob<Value>* order) const {
    const bool real = pair.second < shop.machines;
    Value first_free = pair.first >= 0 ? label[pair.first] : 0;
    Value second_free = real ? label[pair.second] : kSmallest<Value>;
    for (int rank = 0; rank < shop.jobs; ++rank) {
      const PairedJob<Value> next = order[rank];
      if (label.has(next.job)) continue;
      first_free += next.first;
      second_free = std::max<Value>(second_free, first_free + next.between) + next.second;
    }
    return real ? second_free + label[2 * shop.machines - 1 - pair.second] : second_free;
  }
};

}  // namespace stagewise::detail
