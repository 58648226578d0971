// Propagation for a job shop in which some pairs of operations have a known order. It raises heads
// and tails until no rule changes any: along each job, and by the rules of disjunctive.hpp on those
// machines where something has changed. It also records each order that the times imply.
//
// A device reaches the same result with a warp for each label (cuda/models/job_shop/pair_crew.cuh).
#pragma once

#include "kernels/models/machines/disjunctive.hpp"

#ifndef __CUDACC__
#include "kernels/models/job_shop/disjunctive_lanes.hpp"
#endif

namespace stagewise::detail {

/// A shop whose operations are numbered machine by machine, and where their numbers lie in a label:
/// the heads, the tails, and then a set of earlier rivals and one of later rivals for each.
///
/// Side 0 is time as it runs. Side 1 is its mirror image, in which tails are heads.
template <class Value>
struct PairShop {
  static constexpr int kMostOnMachine = 32;
  static constexpr int kBits = 8 * sizeof(Value);
  /// Vectors read this far past a label's numbers and the durations.
  static constexpr int kPadding = 16;
  using Rivals = std::uint32_t;  ///< A bit for each place on a machine.

  int machines;
  int count;
  int most_on_machine;
  Table<std::int16_t> machine_start;  ///< Each machine's first operation, then `count`.
  Table<std::int16_t> machine;
  Table<std::int16_t> following;  ///< For each time's cell, the next in its job, or -1.
  Table<Value> duration;

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    visit(machine_start, machine, following, duration);
  }

  STAGEWISE_HD int planes() const { return most_on_machine > kBits ? 2 : 1; }
  STAGEWISE_HD int time(int side, int operation) const { return side * count + operation; }
  STAGEWISE_HD int set(int side, int operation) const {
    return (2 + side * planes()) * count + operation;
  }
  STAGEWISE_HD int cells() const { return set(2, 0); }
  STAGEWISE_HD int place(int operation) const {
    return operation - machine_start[machine[operation]];
  }
  STAGEWISE_HD int size(int of_machine) const {
    return machine_start[of_machine + 1] - machine_start[of_machine];
  }

  template <class Cells>
  STAGEWISE_HD Rivals earlier(Cells values, int side, int operation) const {
    using Bits = std::make_unsigned_t<Value>;
    auto rivals = static_cast<Rivals>(static_cast<Bits>(values[set(side, operation)]));
    if constexpr (sizeof(Value) == 2) {
      if (planes() > 1)
        rivals |= Rivals{static_cast<Bits>(values[set(side, operation) + count])} << kBits;
    }
    return rivals;
  }

  template <class Cells>
  STAGEWISE_HD void add_earlier(Cells values, int side, int operation, Rivals rivals) const {
    values[set(side, operation)] |= static_cast<Value>(rivals);
    if constexpr (sizeof(Value) == 2) {
      if (planes() > 1) values[set(side, operation) + count] |= static_cast<Value>(rivals >> kBits);
    }
  }

  /// Puts one operation before another of its machine, and so all that is known to come before the
  /// first before all that follows the second.
  template <class Cells>
  STAGEWISE_HD void order(Cells values, int first, int second) const {
    const int start = machine_start[machine[first]];
    const Rivals before = earlier(values, 0, first) | Rivals{1} << (first - start);
    const Rivals after = earlier(values, 1, second) | Rivals{1} << (second - start);
    for (Rivals rest = after; rest != 0; rest &= rest - 1)
      add_earlier(values, 0, start + lowest_bit(rest), before & ~(rest & -rest));
    for (Rivals rest = before; rest != 0; rest &= rest - 1)
      add_earlier(values, 1, start + lowest_bit(rest), after & ~(rest & -rest));
  }
};

template <class Value, class Values, class Cells>
struct PairPropagation {
  static int scratch_size(const PairShop<Value>& shop) {
    return shop.machines + 3 * shop.most_on_machine;
  }

  const PairShop<Value>& shop;
  Values values;
  Cells scratch;  ///< Starts with each machine's `State`.
  Value limit;
  bool refuted = false;

  /// Says which machine to look at even if nothing on it changes. A negative one stands for all.
  STAGEWISE_HD void start(int changed) const {
    for (int machine = 0; machine < shop.machines; ++machine)
      scratch[machine] = changed < 0 || machine == changed ? kChanged : kUntouched;
  }

  /// Returns whether the limit may still be met.
  STAGEWISE_HD bool settle() {
    for (int machine = 0, calm = 0; calm < shop.machines && !refuted;
         machine = machine + 1 == shop.machines ? 0 : machine + 1) {
      calm = scratch[machine] == kChanged ? 0 : calm + 1;
      if (calm > 0) continue;
      scratch[machine] = kVisited;
      for (int side = 0; side < 2 && !refuted; ++side) apply_rules(machine, side);
    }
    return !refuted;
  }

  // For further rules, which run after `settle`.
  STAGEWISE_HD bool was_visited(int machine) const { return scratch[machine] == kVisited; }
  STAGEWISE_HD void forget(int machine) const { scratch[machine] = kUntouched; }

  /// Raises an operation and the rest of its job. A value that refutes the limit is not stored, so
  /// that narrow integers cannot overflow.
  STAGEWISE_HD void raise(int side, int operation, std::int64_t time) {
    for (int cell = shop.time(side, operation); cell >= 0 && time > values[cell];
         cell = shop.following[cell]) {
      operation = cell - shop.time(side, 0);
      const std::int64_t end = time + shop.duration[operation];
      if (end + values[shop.time(1 - side, operation)] > limit) {
        refuted = true;
        return;
      }
      values[cell] = static_cast<Value>(time);
      scratch[shop.machine[operation]] = kChanged;
      time = end;
    }
  }

 private:
  enum State : std::uint8_t { kUntouched, kChanged, kVisited };

  STAGEWISE_HD void apply_rules(int machine, int side) {
    const int first = shop.machine_start[machine];
    const int size = shop.size(machine);
    const Values heads = values + shop.time(side, first);
    const Values tails = values + shop.time(1 - side, first);
#ifndef __CUDACC__
    if constexpr (FitsLanes<Values>) {
      Raises<Value> new_heads;
      Raises<Value> new_tails;
      refuted = deduce({heads, &shop.duration[first], tails, size, values + shop.set(side, first),
                        shop.count},
                       limit, true, new_heads, new_tails) > limit;
      new_heads.report([&](int place, Value time) { raise(side, first + place, time); });
      new_tails.report([&](int place, Value time) { raise(1 - side, first + place, time); });
      return;
    }
#endif
    const Cells by_head = scratch + shop.machines;
    const Cells new_heads = by_head + size;
    const Cells new_tails = new_heads + size;
    for (int place = 0; place < size; ++place) {
      int rank = place;
      for (; rank > 0 && heads[static_cast<int>(by_head[rank - 1])] > heads[place]; --rank)
        by_head[rank] = by_head[rank - 1];
      by_head[rank] = static_cast<Value>(place);
      new_heads[place] = 0;
    }
    const auto rival = [&](int place) {
      return Rival<std::int64_t>{heads[place], shop.duration[first + place], tails[place], place};
    };
    const auto note_head = [&](int place, std::int64_t time) {
      new_heads[place] = std::max(new_heads[place], static_cast<Value>(time));
    };
    for (int place = 0; place < size && !refuted; ++place) {
      const Deductions<std::int64_t> found = deduce_for<true>(
          rival(place), shop.earlier(values, side, first + place), size, std::int64_t{limit},
          [&](int rank) { return rival(static_cast<int>(by_head[rank])); }, note_head);
      refuted = found.bound > limit;
      note_head(place, found.head);
      new_tails[place] = static_cast<Value>(found.tail);
      shop.add_earlier(values, side, first + place, found.earlier);
    }
    for (int place = 0; place < size && !refuted; ++place) {
      raise(side, first + place, new_heads[place]);
      raise(1 - side, first + place, new_tails[place]);
    }
  }
};

}  // namespace stagewise::detail
