// What follows on one machine from "every operation ends within the limit".
//
// An operation cannot start before its head, and needs its tail after it ends. Each rule raises a
// head or a tail only to a value that every schedule within the limit respects, so none loses a
// solution. All take O(k²) for k operations. Swapping heads and tails mirrors time and gives the
// other half.
#pragma once

#include "kernels/label.hpp"

namespace stagewise::detail {

template <class Value, class Cells>
struct Disjunctive {
  static constexpr int kArrays = 5;
  static constexpr std::int64_t kNever = -(std::int64_t{1} << 60);

  Cells scratch;
  int capacity;  ///< The most operations on a machine.
  int size = 0;

  /// The loaded operations, by rising head.
  STAGEWISE_HD Cells operation() const { return scratch; }
  STAGEWISE_HD Cells head() const { return scratch + capacity; }
  STAGEWISE_HD Cells duration() const { return scratch + 2 * capacity; }
  STAGEWISE_HD Cells tail() const { return scratch + 3 * capacity; }
  STAGEWISE_HD Cells block_end() const { return scratch + 4 * capacity; }

  STAGEWISE_HD void load(int id, Value its_head, Value its_duration, Value its_tail) {
    int place = size++;
    for (; place > 0 && head()[place - 1] > its_head; --place) {
      operation()[place] = operation()[place - 1];
      head()[place] = head()[place - 1];
      duration()[place] = duration()[place - 1];
      tail()[place] = tail()[place - 1];
    }
    operation()[place] = static_cast<Value>(id);
    head()[place] = its_head;
    duration()[place] = its_duration;
    tail()[place] = its_tail;
  }

  /// Applies the rules once, and returns the preemptive bound.
  template <class RaiseHead, class RaiseTail>
  STAGEWISE_HD std::int64_t apply(std::int64_t limit, bool not_last, RaiseHead&& raise_head,
                                  RaiseTail&& raise_tail) const {
    const std::int64_t bound = find_edges(limit, raise_head);
    if (bound > limit || size < 2) return bound;
    order_pairs(limit, raise_head);
    if (not_last) rule_out_last(limit, raise_tail);
    return bound;
  }

  /// Edge finding (Carlier and Pinson, in Nuijten's form). If an operation and a set cannot all end
  /// by the set's deadline, the operation comes after the whole set. Calls `raise_head(id, head)`,
  /// and returns the preemptive bound: the largest head + work + tail of any set.
  template <class Raise>
  STAGEWISE_HD std::int64_t find_edges(std::int64_t limit, Raise&& raise_head) const {
    std::int64_t bound = kNever;
    for (int last = 0; last < size; ++last) {
      const Value least_tail = tail()[last];
      std::int64_t work = 0;
      std::int64_t end = kNever;
      std::int64_t longest_other = kNever;
      for (int index = size; index-- > 0;) {
        const bool inside = tail()[index] >= least_tail;
        work += inside ? duration()[index] : 0;
        end = std::max(end, inside ? head()[index] + work : std::int64_t{kNever});
        longest_other = std::max(longest_other, inside ? std::int64_t{kNever} : duration()[index]);
        block_end()[index] = static_cast<Value>(std::max<std::int64_t>(0, std::min(end, limit)));
      }
      bound = std::max(bound, end + least_tail);
      if (bound > limit) return bound;
      const std::int64_t deadline = limit - least_tail;
      // A head is only raised to where a part of the set ends, so the two must overrun together.
      if (end + longest_other <= deadline) continue;
      std::int64_t earlier_end = kNever;
      for (int index = 0; index < size; ++index) {
        if (tail()[index] >= least_tail) {
          earlier_end = std::max(earlier_end, head()[index] + work);
          work -= duration()[index];
        } else if (earlier_end + duration()[index] > deadline) {
          raise_head(static_cast<int>(operation()[index]), end);
        } else if (head()[index] + work + duration()[index] > deadline) {
          raise_head(static_cast<int>(operation()[index]), block_end()[index]);
        }
      }
    }
    return bound;
  }

  /// An operation that cannot come before another comes after it, and so after all such together.
  template <class Raise>
  STAGEWISE_HD void order_pairs(std::int64_t limit, Raise&& raise_head) const {
    for (int later = 0; later < size; ++later) {
      const std::int64_t room = limit - head()[later] - duration()[later];
      std::int64_t end = 0;
      for (int index = 0; index < size; ++index) {
        const bool before = index != later && duration()[index] + tail()[index] > room;
        end = before ? std::max<std::int64_t>(end, head()[index]) + duration()[index] : end;
      }
      if (end > head()[later]) raise_head(static_cast<int>(operation()[later]), end);
    }
  }

  /// Not-last: an operation that cannot follow all of a set precedes at least one member of it.
  template <class Raise>
  STAGEWISE_HD void rule_out_last(std::int64_t limit, Raise&& raise_tail) const {
    for (int subject = 0; subject < size; ++subject) {
      std::int64_t end = kNever;
      std::int64_t least = -kNever;
      for (int index = 0; index < size; ++index) {
        const std::int64_t needed = duration()[index] + tail()[index];
        if (index == subject || needed <= tail()[subject]) continue;
        end = std::max<std::int64_t>(end, head()[index]) + duration()[index];
        least = std::min(least, needed);
      }
      if (end + duration()[subject] + tail()[subject] > limit)
        raise_tail(static_cast<int>(operation()[subject]), least);
    }
  }
};

template <class Time>
struct alignas(16) Rival {
  Time head;
  Time duration;
  Time tail;
  int id;
};

template <class Time>
struct Deductions {
  Time bound;  ///< A lower bound on the makespan.
  Time head;   ///< The subject's new head, or zero.
  Time tail;   ///< The subject's new tail, or zero.
  /// A bit for each rival that must come before the subject, if ids are below 32.
  std::uint32_t earlier;
};

/// The rules of `Disjunctive` in a form that needs no memory, so that each operation may have its
/// own thread: edge finding with the set whose tails are at least the subject's, and the rules for
/// pairs and not-last with it as their subject. `by_head(rank)` gives the machine's operations, and
/// `earlier` those that are known to come before it. Edge finding calls `raise_head(id, head)`.
template <bool kNotLast, class Time, class ByHead, class Raise>
STAGEWISE_HD Deductions<Time> deduce_for(const Rival<Time>& subject, std::uint32_t earlier,
                                         int size, Time limit, ByHead&& by_head,
                                         Raise&& raise_head) {
  const Time room = limit - subject.head - subject.duration;
  Time work = 0;
  Time idle = 0;
  std::uint32_t found_earlier = 0;
  Time forced_end = 0;
  Time set_end = 0;
  Time least_needed = kLargest<Time>;
  // Without branches, so that a device can load the next rivals while it works on this one.
  for (int rank = 0; rank < size; ++rank) {
    const Rival<Time> rival = by_head(rank);
    const bool inside = rival.tail >= subject.tail;
    idle = inside ? std::max<Time>(idle, rival.head - work) : idle;
    work += inside ? rival.duration : 0;
    const Time needed = rival.id == subject.id ? kSmallest<Time> : rival.duration + rival.tail;
    const std::uint32_t bit = 1U << (rival.id & 31);
    const bool before = needed > ((earlier & bit) != 0 ? -1 : room);
    forced_end = before ? std::max(forced_end, rival.head) + rival.duration : forced_end;
    found_earlier |= before ? bit : 0;
    const bool member = kNotLast && needed > subject.tail;
    set_end = member ? std::max(set_end, rival.head) + rival.duration : set_end;
    least_needed = member ? std::min(least_needed, needed) : least_needed;
  }
  const Time end = idle + work;
  const Time deadline = limit - subject.tail;
  idle = 0;
  Time done = 0;
  for (int rank = 0; rank < size; ++rank) {
    const Rival<Time> rival = by_head(rank);
    const bool inside = rival.tail >= subject.tail;
    const Time waited = std::max<Time>(idle, rival.head - done);
    idle = inside ? waited : idle;
    done += inside ? rival.duration : 0;
    if (!inside && rival.head < end && waited + rival.duration > deadline - work)
      raise_head(rival.id, end);
  }
  const bool not_last = least_needed < kLargest<Time> && set_end + subject.duration > deadline;
  return {end + subject.tail, forced_end, not_last ? least_needed : 0, found_earlier};
}

}  // namespace stagewise::detail
