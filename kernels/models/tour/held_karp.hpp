// The recurrence of Bellman and of Held and Karp: O(n² 2ⁿ) time, practical to about 30 cities.
//
// Key: the cities visited, tagged with the last. Resource: the length so far. Paths with one key
// have the same completions, so the shortest dominates. Child (S + j, j) has the single parent set
// S, so the minimum is taken within the group and no child is ever dominated.
#pragma once

#include "kernels/joining.hpp"

namespace stagewise::detail {

template <class V>
struct HeldKarp {
  using Value = V;
  static constexpr bool kGrouped = true;
  static constexpr bool kJoinable = true;

  int cities;
  int start;
  Value offset;  ///< Added to every tour.
  Value shortest_arc;
  Table<Value> arriving;  ///< Row j holds the distances to city j.
  /// Row i holds the distances from city i. It is padded, and for the host's vectors only.
  Table<Value> leaving;

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    visit(arriving);
  }

  Shape shape() const {
    return {.item_bits = cities,
            .tag_bits = bits_for(cities - 1),
            .children = cities,
            .stages = cities,
            .scratch = 2 * (cities + kMostLanes)};
  }

  STAGEWISE_HD Value distance(int from, int to) const { return arriving[to * cities + from]; }

  template <class LabelView>
  void root(const LabelView& label) const {
    label.add(start);
    label.set_tag(start);
    label[0] = offset;
  }

  struct Arrival {
    std::int64_t length;
    int member;
  };

  /// The shortest way to extend one of a group's paths to `city`.
  template <class GroupView>
  STAGEWISE_HD Arrival arrive(const GroupView& group, int city) const {
    if constexpr (sizeof(Value) < sizeof(std::int64_t)) {
      // One minimum finds the length and the member, without a branch.
      std::int64_t packed = kLargest<std::int64_t>;
      STAGEWISE_NO_UNROLL
      for (int member = 0; member < group.size; ++member) {
        packed = std::min(
            packed, (std::int64_t{group[member][0]} + distance(group[member].tag(), city)) * 65536 +
                        member);
      }
      return {packed >> 16, static_cast<int>(packed & 65535)};
    }
    Arrival best{kLargest<std::int64_t>, 0};
    STAGEWISE_NO_UNROLL
    for (int member = 0; member < group.size; ++member) {
      const std::int64_t length =
          std::int64_t{group[member][0]} + distance(group[member].tag(), city);
      best.member = length < best.length ? member : best.member;
      best.length = std::min(length, best.length);
    }
    return best;
  }

  template <class GroupView, class Out>
  STAGEWISE_HD void branch(const GroupView& group, Out& out) const {
    group[0].for_each_missing(cities, [&](int city) { offer(out, city, arrive(group, city)); });
  }

  template <class Out>
  STAGEWISE_HD void offer(Out& out, int city, const Arrival& best) const {
    if (out.depth == cities - 2) {
      out.finish(city, best.length + distance(city, start), best.member);
    } else {
      out.child(city, kSmallest<Value>, best.member);
    }
  }

  template <class LabelView>
  STAGEWISE_HD void apply(const LabelView& label, int city, int /*depth*/) const {
    label[0] = static_cast<Value>(label[0] + distance(label.tag(), city));
    label.add(city);
    label.set_tag(city);
  }

  /// The key of the cities that a label lacks, with the start and without `middle`.
  template <class LabelView>
  struct OtherHalf {
    const HeldKarp& model;
    LabelView label;
    int middle;

    STAGEWISE_HD Word operator[](int word) const {
      if (word * kWordBits >= model.cities) return 0;
      Word bits = label.missing(word, model.cities);
      if (middle >> 6 == word) bits ^= Word{1} << (middle & 63);
      if (model.start >> 6 == word) bits |= Word{1} << (model.start & 63);
      return bits;
    }
  };

  /// A symmetric tour is two paths from the start, of (n - 1) / 2 moves each, whose ends are joined
  /// by an edge or, if one city is left over, through that city. Reversing the tour swaps the
  /// halves, so it is enough to look from the shorter one, which is at most half of the best tour
  /// so far.
  template <class GroupView, class Stage>
  STAGEWISE_HD void meet(const GroupView& group, const Stage& stage, Meeting& best) const {
    using LabelView = decltype(group[0]);
    const bool through_city = cities % 2 == 0;
    std::int64_t shortest = group[0][0];
    STAGEWISE_NO_UNROLL
    for (int member = 1; member < group.size; ++member)
      shortest = std::min<std::int64_t>(shortest, group[member][0]);
    if (2 * shortest + (through_city ? 2 : 1) * std::int64_t{shortest_arc} - offset > best.value)
      return;
    const auto join = [&](const Arrival& left, std::int64_t own, const Arrival& right,
                          const GroupView& other) {
      const Meeting meeting{left.length + right.length - offset, group.first + left.member,
                            other.first + right.member};
      if (own <= right.length && meeting < best) best = meeting;
    };
    if (through_city) {
      group[0].for_each_missing(cities, [&](int middle) {
        const Arrival left = arrive(group, middle);
        if (2 * left.length - offset > best.value) return;
        stage.find(OtherHalf<LabelView>{*this, group[0], middle}, [&](const GroupView& other) {
          join(left, left.length, arrive(other, middle), other);
        });
      });
      return;
    }
    stage.find(OtherHalf<LabelView>{*this, group[0], start}, [&](const GroupView& other) {
      STAGEWISE_NO_UNROLL
      for (int member = 0; member < other.size; ++member) {
        const Arrival left = arrive(group, other[member].tag());
        join(left, group[left.member][0], {other[member][0], member}, other);
      }
    });
  }
};

}  // namespace stagewise::detail
