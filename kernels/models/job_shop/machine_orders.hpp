// The job shop by ranking: a move makes an operation the next on its machine, and the machine is
// the one with the least slack. Every set of machine orders has exactly one path, and the choices
// that hardly matter come last, so this is the form that counts optima. It has no dominance.
//
// Key: the operations ranked. Payload: heads, tails, each machine's order so far, and the machine
// of the last move. Bound: propagation, with the orders as further precedences. A cycle of positive
// length drives its heads past the limit.
#pragma once

#include "kernels/models/job_shop/propagation.hpp"

namespace stagewise::detail {

template <class V>
struct MachineOrders {
  using Value = V;

  Operations<Value> shop;
  Table<Value> root_times;  ///< Heads, then tails.

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    shop.tables(visit);
  }

  STAGEWISE_HD int tail(int operation) const { return shop.count + operation; }
  STAGEWISE_HD int order(int place) const { return 2 * shop.count + place; }

  Shape shape() const {
    return {.item_bits = shop.count,
            .resources = 0,
            .payload = 3 * shop.count + 1,
            .children = shop.most_on_machine,
            .stages = shop.count + 1,
            .scratch = propagation_scratch(shop)};
  }

  template <class LabelView>
  void root(const LabelView& label) const {
    for (int cell = 0; cell < 2 * shop.count; ++cell) label[cell] = root_times[cell];
    for (int place = 0; place < shop.count; ++place) label[order(place)] = -1;
  }

  template <class LabelView, class Out>
  STAGEWISE_HD void branch(const LabelView& label, Out& out) const {
    if (out.depth == shop.count) {
      if (propagate(label, out, -1) <= out.limit) finish(label, out);
      return;
    }
    int tightest = 0;
    std::int64_t least = kLargest<std::int64_t>;
    for (int machine = 0; machine < shop.machines; ++machine) {
      const std::int64_t its_freedom = freedom(label, machine, out.limit, [](int, std::int64_t) {});
      if (its_freedom >= least) continue;
      least = its_freedom;
      tightest = machine;
    }
    for_each_first(label, tightest,
                   [&](int operation, std::int64_t bound) { out.child(operation, bound); });
  }

  /// With every order fixed and followed, the heads are the starts of the earliest schedule.
  template <class LabelView, class Out>
  STAGEWISE_HD void finish(const LabelView& label, Out& out) const {
    std::int64_t makespan = 0;
    for (int operation = 0; operation < shop.count; ++operation)
      makespan = std::max<std::int64_t>(makespan, label[operation] + shop.duration[operation]);
    out.finish(shop.count, makespan);
  }

  /// The mean slack of the operations that could be a machine's next. It is below zero where there
  /// is no choice, and largest for a machine that is done. Shows `visit` each operation's bound.
  template <class LabelView, class Visit>
  STAGEWISE_HD std::int64_t freedom(const LabelView& label, int machine, std::int64_t limit,
                                    Visit&& visit) const {
    std::int64_t choices = 0;
    std::int64_t slack = 0;
    const int waiting = for_each_first(label, machine, [&](int operation, std::int64_t bound) {
      choices += bound <= limit ? 1 : 0;
      slack += bound <= limit ? limit - bound + 1 : 0;
      visit(operation, bound);
    });
    if (waiting == 0) return kLargest<std::int64_t>;
    return choices < 2 ? choices - 2 : slack * 64 / choices;
  }

  template <class LabelView>
  STAGEWISE_HD void apply(const LabelView& label, int operation, int /*depth*/) const {
    int place = shop.machine_start[shop.machine[operation]];
    while (label[order(place)] >= 0) ++place;
    label[order(place)] = static_cast<Value>(operation);
    label.add(operation);
    label[order(shop.count)] = static_cast<Value>(shop.machine[operation]);
  }

  template <class LabelView, class Context>
  STAGEWISE_HD std::int64_t bound(const LabelView& label, const Context& context) const {
    return propagate(label, context, static_cast<int>(label[order(shop.count)]));
  }

 private:
  /// Propagates from one machine, or from all if it is negative.
  template <class LabelView, class Context>
  STAGEWISE_HD std::int64_t propagate(const LabelView& label, const Context& context,
                                      int machine) const {
    Propagation<Value, LabelView, decltype(context.scratch), true> rules{
        shop, label, label.values, label.values + shop.count, context.scratch, context.limit, true};
    rules.start(machine < 0);
    if (machine >= 0) context.scratch[machine] = 1;
    rules.settle();
    return rules.bound;
  }

  /// Calls `visit(operation, bound)` for each unranked operation, as if all the others followed it.
  /// Returns their number.
  template <class LabelView, class Visit>
  STAGEWISE_HD int for_each_first(const LabelView& label, int machine, Visit&& visit) const {
    std::int64_t work = 0;
    int count = 0;
    Value least_tail = kLargest<Value>;
    Value next_tail = kLargest<Value>;
    std::int64_t longest = 0;  // The largest duration plus tail.
    std::int64_t next_longest = 0;
    shop.for_each_waiting(label, machine, [&](int operation) {
      work += shop.duration[operation];
      ++count;
      next_tail = std::min(next_tail, std::max(least_tail, label[tail(operation)]));
      least_tail = std::min(least_tail, label[tail(operation)]);
      const std::int64_t rest = shop.duration[operation] + label[tail(operation)];
      next_longest = std::max(next_longest, std::min(longest, rest));
      longest = std::max(longest, rest);
    });
    shop.for_each_waiting(label, machine, [&](int operation) {
      const std::int64_t duration = shop.duration[operation];
      const Value own_tail = label[tail(operation)];
      const std::int64_t after_all =
          work + (count > 1 && own_tail == least_tail ? next_tail : least_tail);
      const std::int64_t after_one =
          duration + (duration + own_tail == longest ? next_longest : longest);
      visit(operation, shop.waits_for_twin(label, operation)
                           ? kLargest<std::int64_t>
                           : label[operation] + std::max(after_all, after_one));
    });
    return count;
  }
};

}  // namespace stagewise::detail
