// What follows on one maintained machine from its operations' heads, tails and known orders.
//
// A recurrence over the sets of operations that can come first finds when each set can end, and
// with how much uptime used. A second finds the same from the back. An operation can come after a
// set only if the two agree with it in between, and every schedule within the limit passes that
// test at each of its operations. So a start, an order or a maintenance that no test allows can be
// ruled out. Once all orders and maintenances are decided, the test is exact.
#pragma once

#include "kernels/models/job_shop/pair_propagation.hpp"

namespace stagewise::detail {

/// The Pareto front of time and used uptime for one set. Where it is full, two entries become one
/// that is as good as both, which only lets more tests pass.
template <class Value, class Cells>
struct WearFront {
  static constexpr int kCapacity = 4;
  static constexpr int kCells = 2 * kCapacity;

  Value& size;
  Cells cells;

  STAGEWISE_HD Value& time(int entry) const { return cells[2 * entry]; }
  STAGEWISE_HD Value& wear(int entry) const { return cells[2 * entry + 1]; }

  STAGEWISE_HD void add(std::int64_t new_time, std::int64_t new_wear) const {
    int kept = 0;
    int nearest = 0;
    for (int entry = 0; entry < size; ++entry) {
      if (time(entry) <= new_time && wear(entry) <= new_wear) return;
    }
    for (int entry = 0; entry < size; ++entry) {
      if (time(entry) >= new_time && wear(entry) >= new_wear) continue;
      time(kept) = time(entry);
      wear(kept) = wear(entry);
      if (distance(time(kept), new_time) < distance(time(nearest), new_time)) nearest = kept;
      ++kept;
    }
    const bool full = kept == kCapacity;
    const int place = full ? nearest : kept;
    time(place) = static_cast<Value>(full && time(place) < new_time ? time(place) : new_time);
    wear(place) = static_cast<Value>(full && wear(place) < new_wear ? wear(place) : new_wear);
    size = static_cast<Value>(full ? kept : kept + 1);
  }

  STAGEWISE_HD static std::int64_t distance(std::int64_t one, std::int64_t other) {
    return one < other ? other - one : one - other;
  }
};

template <class Value, class Values, class Cells>
struct MaintainedMachine {
  using Front = WearFront<Value, Cells>;
  using Time = std::int64_t;

  /// The columns of the scratch memory with a cell for each place on the machine.
  enum ForPlace : std::uint8_t { kHead, kTail, kMayFollow, kForPlace };
  /// The columns with a cell for each set. They follow those of the places, and the sets' fronts
  /// come last.
  enum ForSet : std::uint8_t { kForwardSize, kBackwardSize, kNext, kForSet };

  static int scratch_size(int most) {
    return kForPlace * most + ((kForSet + 2 * Front::kCells) << most);
  }

  const PairShop<Value>& shop;
  Values values;
  /// The places that have no maintenance just before them, then those that have one.
  Values decided;
  Cells scratch;
  int first;
  int size;
  Time uptime;
  Time downtime;
  Time limit;

  /// Returns whether some sequence is within the limit. If so, it records the orders and the
  /// maintenances that all such have, and `least` has their heads and tails.
  STAGEWISE_HD bool narrow() const {
    for (int set = 0; set <= all(); ++set)
      of_set(kForwardSize, set) = of_set(kBackwardSize, set) = 0;
    front(0, 0).add(0, 0);
    for (int set = 0; set < all(); ++set) {
      if (of_set(kForwardSize, set) > 0) extend(set);
    }
    if (of_set(kForwardSize, all()) == 0) return false;

    for (int place = 0; place < size; ++place) {
      of_place(kHead, place) = of_place(kTail, place) = kLargest<Value>;
      of_place(kMayFollow, place) = 0;
    }
    int possible = 0;  // The places without a maintenance, and above them those with one.
    front(1, all()).add(0, 0);
    for (int set = all(); set-- > 0;) {
      if (of_set(kForwardSize, set) == 0) continue;
      for (auto rest = static_cast<int>(of_set(kNext, set)); rest != 0; rest &= rest - 1)
        possible |= join(set, lowest_bit(rest));
    }
    if (of_set(kBackwardSize, 0) == 0) return false;

    decided[0] |= static_cast<Value>(all() & ~(possible >> size));
    decided[1] |= static_cast<Value>(all() & ~possible);
    for (int place = 0; place < size; ++place) {
      const auto later = static_cast<int>(all() & ~of_place(kMayFollow, place) & ~(1 << place));
      shop.add_earlier(values, 1, first + place, later);
      for (int rest = later; rest != 0; rest &= rest - 1)
        shop.add_earlier(values, 0, first + lowest_bit(rest), 1 << place);
    }
    return true;
  }

  STAGEWISE_HD Value least(int side, int place) const {
    return of_place(side == 0 ? kHead : kTail, place);
  }

 private:
  STAGEWISE_HD int all() const { return (1 << size) - 1; }
  STAGEWISE_HD Value& of_place(int column, int place) const {
    return scratch[column * size + place];
  }
  STAGEWISE_HD Value& of_set(int column, int set) const {
    return scratch[kForPlace * size + (column << size) + set];
  }
  /// On side 1: the time from the set's end on, and the work before the next maintenance.
  STAGEWISE_HD Front front(int side, int set) const {
    return {of_set(kForwardSize + side, set), scratch + (kForPlace * size + (kForSet << size) +
                                                         ((side << size) + set) * Front::kCells)};
  }
  STAGEWISE_HD Time time_of(int side, int place) const {
    return values[shop.time(side, first + place)];
  }
  /// No maintenance comes before the first operation.
  STAGEWISE_HD bool allows(int set, int place, int maintain) const {
    return (decided[1 - maintain] >> place & 1) == 0 && (set != 0 || maintain == 0);
  }

  STAGEWISE_HD void extend(int set) const {
    const Front from = front(0, set);
    Time work = 0;
    Time least_tail = limit;
    for (int rest = all() & ~set; rest != 0; rest &= rest - 1) {
      work += shop.duration[first + lowest_bit(rest)];
      least_tail = std::min(least_tail, time_of(1, lowest_bit(rest)));
    }
    int next = 0;
    for (int rest = all() & ~set; rest != 0; rest &= rest - 1) {
      const int place = lowest_bit(rest);
      if ((shop.earlier(values, 0, first + place) & ~set & ~(1 << place)) != 0) continue;
      const Time duration = shop.duration[first + place];
      const auto append = [&](Time free, Time wear) {
        const Time start = std::max(free, time_of(0, place));
        const Time pause = wear + work > uptime ? downtime : 0;
        if (wear + duration > uptime || start + duration + time_of(1, place) > limit ||
            start + work + pause + least_tail > limit)
          return;
        front(0, set | 1 << place).add(start + duration, wear + duration);
        next |= 1 << place;
      };
      Time soonest = limit;
      for (int entry = 0; entry < from.size; ++entry) {
        soonest = std::min<Time>(soonest, from.time(entry));
        if (allows(set, place, 0)) append(from.time(entry), from.wear(entry));
      }
      if (allows(set, place, 1)) append(soonest + downtime, 0);
    }
    of_set(kNext, set) = static_cast<Value>(next);
  }

  /// Tests one operation just after a set. Returns its bits of `possible`.
  STAGEWISE_HD int join(int set, int place) const {
    const Front before = front(0, set);
    const Front after = front(1, set | 1 << place);
    const Time duration = shop.duration[first + place];
    int possible = 0;
    for (int later = 0; later < after.size; ++later) {
      const Time wear = after.wear(later) + duration;
      const Time tail = std::max<Time>(after.time(later), time_of(1, place));
      for (int maintain = 0; maintain < 2 && wear <= uptime; ++maintain) {
        if (!allows(set, place, maintain)) continue;
        Time start = limit + 1;
        for (int entry = 0; entry < before.size; ++entry) {
          if (maintain != 0 || before.wear(entry) + wear <= uptime)
            start = std::min(start, before.time(entry) + maintain * downtime);
        }
        start = std::max(start, time_of(0, place));
        if (start + duration + tail > limit) continue;
        of_place(kHead, place) = static_cast<Value>(std::min<Time>(least(0, place), start));
        of_place(kTail, place) = static_cast<Value>(std::min<Time>(least(1, place), tail));
        of_place(kMayFollow, place) |= static_cast<Value>(set);
        possible |= 1 << (maintain * size + place);
        front(1, set).add(tail + duration + maintain * downtime, maintain != 0 ? 0 : wear);
      }
    }
    return possible;
  }
};

}  // namespace stagewise::detail
