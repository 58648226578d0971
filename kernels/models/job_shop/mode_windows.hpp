// What a label of `ModeDecisions` knows. Each mode that is still possible has a head and a tail,
// which hold for the schedules that use it, and two sets of the modes on its machine that were
// decided to come before and after it. A mode is *fixed* once it is its operation's only one.
//
// Side 0 is time as it runs. Side 1 is its mirror image from the horizon, in which tails are heads.
#pragma once

#include "kernels/models/job_shop/modes.hpp"

namespace stagewise::detail {

template <class Value>
struct WindowShop : ShopModes<Value> {
  static constexpr int kSetBits = 31;  ///< The bits of a set in each cell.

  Value horizon;  ///< No job ends later in a schedule that matters.
  int set_cells;
  /// Like `setups`: the least time between two modes, by way of any others. Empty if those are
  /// never shorter than the setups, as under the triangle inequality.
  Table<Value> gaps;
  Table<std::int32_t> load_weight;  ///< Each machine's weight. May be empty.
  /// Runs of operations that all have to share some machines, and how many those are.
  Table<int> pool_start;
  Table<int> pool_operations;
  Table<int> pool_size;

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    ShopModes<Value>::tables(visit);
    visit(gaps, load_weight, pool_start, pool_operations, pool_size);
  }

  /// A mode that is ruled out has a negative head.
  STAGEWISE_HD int time(int side, int mode) const { return side * this->modes + mode; }
  STAGEWISE_HD int modes_left(int operation) const { return 2 * this->modes + operation; }
  STAGEWISE_HD int set(int side, int mode) const {
    return modes_left(this->operations) + time(side, mode) * set_cells;
  }
  STAGEWISE_HD int cells() const { return set(2, 0); }

  STAGEWISE_HD Value gap(int previous, int mode) const {
    if (gaps.size == 0 || this->unlimited[this->machine[mode]] != 0)
      return this->setup(previous, mode);
    return gaps[this->setup_row[mode] +
                (previous < 0 ? this->size(this->machine[mode]) : this->place(previous))];
  }
};

template <class Value, class Values>
struct ModeWindows {
  static constexpr int kSetBits = WindowShop<Value>::kSetBits;

  const WindowShop<Value>& shop;
  Values values;

  STAGEWISE_HD Value& head(int side, int mode) const { return values[shop.time(side, mode)]; }
  STAGEWISE_HD Value tail(int side, int mode) const { return head(1 - side, mode); }
  STAGEWISE_HD Value end(int side, int mode) const {
    return head(side, mode) + shop.duration[mode];
  }
  STAGEWISE_HD Value slack(int mode) const { return shop.horizon - end(0, mode) - tail(0, mode); }
  STAGEWISE_HD bool is_possible(int mode) const { return values[mode] >= 0; }
  STAGEWISE_HD bool is_open(int operation) const { return values[shop.modes_left(operation)] > 1; }
  STAGEWISE_HD bool is_fixed(int mode) const {
    return is_possible(mode) && !is_open(shop.operation[mode]);
  }

  /// The least of `of(mode)` over an operation's possible modes.
  template <class Of>
  STAGEWISE_HD std::int64_t least(int operation, Of&& of) const {
    std::int64_t found = kLargest<std::int64_t>;
    shop.for_each_mode(operation, [&](int mode) {
      if (is_possible(mode)) found = std::min<std::int64_t>(found, of(mode));
    });
    return found;
  }

  STAGEWISE_HD std::int64_t end_of_job(int job) const {
    return least(shop.job_start[job + 1] - 1, [&](int mode) { return end(0, mode); });
  }

  STAGEWISE_HD void rule_out(int mode) const {
    if (!is_possible(mode)) return;
    values[mode] = -1;
    --values[shop.modes_left(shop.operation[mode])];
  }

  STAGEWISE_HD void fix(int mode) const {
    shop.for_each_mode(shop.operation[mode], [&](int other) {
      if (other != mode) rule_out(other);
    });
  }

  /// Whether the mode in this place of its machine was decided to come before `mode`.
  STAGEWISE_HD bool was_put_before(int side, int place, int mode) const {
    return ((values[shop.set(side, mode) + place / kSetBits] >> (place % kSetBits)) & 1) != 0;
  }

  STAGEWISE_HD bool has_decided_rivals(int side, int mode) const {
    Value any = 0;
    for (int cell = 0; cell < shop.set_cells; ++cell) any |= values[shop.set(side, mode) + cell];
    return any != 0;
  }

  STAGEWISE_HD Value gap(int side, int first, int second) const {
    return side == 0 ? shop.gap(first, second) : shop.gap(second, first);
  }

  /// Whether `first` comes before `second` in all schedules that use both: by their job, by a
  /// decision, or because the other order does not fit. `base` is their machine's first mode.
  STAGEWISE_HD bool precedes(int side, int first, int second, int base) const {
    if (shop.job[first] == shop.job[second]) return (first < second) == (side == 0);
    return was_put_before(side, first - base, second) ||
           std::int64_t{end(side, second)} + gap(side, second, first) + end(1 - side, first) >
               shop.horizon;
  }

  /// Puts all that is known to come before `first` before all that follows `second`.
  STAGEWISE_HD void order(int first, int second) const {
    const int base = shop.machine_start[shop.machine[first]];
    for (int side = 0; side < 2; ++side) {
      const int from = side == 0 ? first : second;
      const int to = side == 0 ? second : first;
      for (int mode = base; mode < shop.machine_start[shop.machine[first] + 1]; ++mode) {
        if (mode != to && !was_put_before(1 - side, mode - base, to)) continue;
        for (int cell = 0; cell < shop.set_cells; ++cell)
          values[shop.set(side, mode) + cell] |= values[shop.set(side, from) + cell];
        values[shop.set(side, mode) + (from - base) / kSetBits] |= Value{1}
                                                                   << ((from - base) % kSetBits);
      }
    }
  }
};

}  // namespace stagewise::detail
