// The rules of disjunctive.hpp for 16-bit times on the host, with one SIMD lane for each set or
// subject. The vectors are the compiler's portable 128-bit ones, which every x86-64 and ARM64
// processor has.
#pragma once

#include <array>
#include <cstring>

#include "kernels/label.hpp"

namespace stagewise::detail {

/// Three times the limit must fit 16 bits.
class DisjunctiveLanes {
 public:
  static constexpr int kCapacity = 32;

  int size = 0;

  void load(int id, std::int16_t head, std::int16_t duration, std::int16_t tail) {
    loaded_[size] = {static_cast<std::int16_t>(id), duration, tail};
    loaded_head_[size++] = head;
  }

  /// Puts the operations in order of their heads, by counting for each those that come before it.
  void arrange() {
    for (int first = 0; first < size; first += kLanes) {
      std::memset(&duration_[first], 0, sizeof(Lanes));
      std::memset(&head_[first], 0, sizeof(Lanes));
      std::memset(&tail_[first], 0, sizeof(Lanes));
    }
    for (int first = 0; first < size; first += kLanes) {
      const Lanes heads = read(loaded_head_, first);
      const Lanes position = positions(first);
      Lanes rank{};
      for (int index = 0; index < size; ++index)
        rank -= all(loaded_head_[index]) + (all(index) < position) < heads;
      for (int lane = 0; lane < std::min(kLanes, size - first); ++lane) {
        const Loaded& operation = loaded_[first + lane];
        operation_[rank[lane]] = operation.id;
        head_[rank[lane]] = heads[lane];
        duration_[rank[lane]] = operation.duration;
        tail_[rank[lane]] = operation.tail;
      }
    }
  }

  template <class Raise>
  std::int64_t find_edges(std::int64_t limit, Raise&& raise_head) const {
    std::int64_t bound = 0;
    std::array<Lanes, kCapacity> block_end;  // NOLINT(*-member-init)
    for (int first = 0; first < size; first += kLanes) {
      const Lanes used = positions(first) < all(size);
      const Lanes least_tail = read(tail_, first);
      Lanes work{};
      Lanes end{};
      for (int index = size; index-- > 0;) {
        const Lanes outside = all(tail_[index]) < least_tail;
        work += all(duration_[index]) & ~outside;
        block_end[index] = end = larger(end, (all(head_[index]) + work) & ~outside);
      }
      bound = std::max<std::int64_t>(bound, largest((end + least_tail) & used));
      if (bound > limit) return bound;
      const Lanes deadline = all(limit) - least_tail;
      Lanes earlier_end{};
      for (int index = 0; index < size; ++index) {
        const Lanes outside = all(tail_[index]) < least_tail;
        const Lanes with_rest = all(head_[index]) + work;
        const Lanes room = deadline - all(duration_[index]);
        const Lanes raised =
            larger(end & (earlier_end > room), block_end[index] & (with_rest > room)) & outside &
            used;
        if (any(raised > all(head_[index]))) raise_head(operation_[index], largest(raised));
        earlier_end = larger(earlier_end, with_rest & ~outside);
        work -= all(duration_[index]) & ~outside;
      }
    }
    return bound;
  }

  template <class Raise>
  void order_pairs(std::int64_t limit, Raise&& raise_head) const {
    for (int first = 0; first < size; first += kLanes) {
      const Lanes heads = read(head_, first);
      const Lanes room = all(limit) - heads - read(duration_, first);
      const Lanes position = positions(first);
      Lanes end{};
      for (int index = 0; index < size; ++index) {
        const Lanes before =
            (all(duration_[index] + tail_[index]) > room) & (position != all(index));
        end = larger(end, all(head_[index]) & before) + (all(duration_[index]) & before);
      }
      report((end > heads) & (position < all(size)), first, end, raise_head);
    }
  }

  template <class Raise>
  void rule_out_last(std::int64_t limit, Raise&& raise_tail) const {
    for (int first = 0; first < size; first += kLanes) {
      const Lanes tails = read(tail_, first);
      const Lanes position = positions(first);
      Lanes end{};
      Lanes spare{};
      for (int index = 0; index < size; ++index) {
        const Lanes needed = all(duration_[index] + tail_[index]);
        const Lanes member = (needed > tails) & (position != all(index));
        end = larger(end, all(head_[index]) & member) + (all(duration_[index]) & member);
        spare = larger(spare, (all(limit + 1) - needed) & member);
      }
      report((end + read(duration_, first) + tails > all(limit)) & (spare > 0) &
                 (position < all(size)),
             first, all(limit + 1) - spare, raise_tail);
    }
  }

 private:
  static constexpr int kLanes = 8;
  using Lanes = std::int16_t __attribute__((vector_size(2 * kLanes)));
  using Column = std::array<std::int16_t, kCapacity>;

  struct Loaded {
    std::int16_t id;
    std::int16_t duration;
    std::int16_t tail;
  };

  static Lanes all(std::int64_t value) { return Lanes{} + static_cast<std::int16_t>(value); }
  static Lanes positions(int first) { return Lanes{0, 1, 2, 3, 4, 5, 6, 7} + all(first); }
  static Lanes larger(Lanes first, Lanes second) { return first > second ? first : second; }

  static Lanes read(const Column& column, int first) {
    Lanes lanes;
    std::memcpy(&lanes, &column[first], sizeof(lanes));
    return lanes;
  }

  static bool any(Lanes mask) {
    std::array<Word, 2> halves{};
    std::memcpy(halves.data(), &mask, sizeof(mask));
    return (halves[0] | halves[1]) != 0;
  }

  static std::int16_t largest(Lanes lanes) {
    std::int16_t result = lanes[0];
    for (int lane = 1; lane < kLanes; ++lane) result = std::max<std::int16_t>(result, lanes[lane]);
    return result;
  }

  template <class Raise>
  void report(Lanes mask, int first, Lanes times, Raise& raise) const {
    if (!any(mask)) return;
    for (int lane = 0; lane < kLanes; ++lane) {
      if (mask[lane] != 0) raise(operation_[first + lane], times[lane]);
    }
  }

  std::array<Loaded, kCapacity> loaded_;
  Column loaded_head_{};
  Column operation_;
  Column head_;
  Column duration_;
  Column tail_;
};

}  // namespace stagewise::detail
