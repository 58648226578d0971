// The rules of disjunctive.hpp for 16-bit times on the host, with one SIMD lane for each set or
// subject.
#pragma once

#include <array>

#include "kernels/label.hpp"

namespace stagewise::detail {

/// Three times the limit must fit 16 bits.
struct DisjunctiveLanes {
  static constexpr int kCapacity = kMostLanes;
  using Column = std::array<std::int16_t, kCapacity>;

  /// New heads or tails, in the order of loading.
  struct Raises {
    alignas(64) Column times;
    Word raised = 0;  ///< The cells of `times` that count.
  };

  alignas(64) Column head{};
  alignas(64) Column duration{};
  alignas(64) Column tail{};
  Column operation;
  int size = 0;

  void load(int id, std::int16_t its_head, std::int16_t its_duration, std::int16_t its_tail) {
    operation[size] = static_cast<std::int16_t>(id);
    head[size] = its_head;
    duration[size] = its_duration;
    tail[size++] = its_tail;
  }

  /// The vector code, for the instruction set at hand.
  int deduce(int limit, bool not_last, Raises& heads, Raises& tails) const;

  template <class RaiseHead, class RaiseTail>
  std::int64_t apply(std::int64_t limit, bool not_last, RaiseHead&& raise_head,
                     RaiseTail&& raise_tail) const {
    Raises heads;
    Raises tails;
    const int bound = deduce(static_cast<int>(limit), not_last, heads, tails);
    report(heads, raise_head);
    report(tails, raise_tail);
    return bound;
  }

 private:
  template <class Raise>
  void report(const Raises& raises, Raise& raise) const {
    for (Word left = raises.raised; left != 0; left &= left - 1)
      raise(operation[lowest_bit(left)], raises.times[lowest_bit(left)]);
  }
};

}  // namespace stagewise::detail
