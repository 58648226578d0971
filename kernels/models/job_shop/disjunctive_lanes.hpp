// The rules of disjunctive.hpp for 16-bit and 32-bit times on the host, with one SIMD lane for each
// set or subject.
#pragma once

#include <array>

#include "kernels/label.hpp"

namespace stagewise::detail {

template <class Cells>
concept FitsLanes = std::is_same_v<Cells, std::int16_t*> || std::is_same_v<Cells, std::int32_t*>;

/// One machine's operations, in one direction of time. Three times the limit must fit `Value`.
template <class Value>
struct MachineLanes {
  /// The cells in a vector. Each array is read up to the end of its last one.
  static constexpr int kWidest = 32 / sizeof(Value);

  const Value* head;
  const Value* duration;
  const Value* tail;
  int size;
  /// Null, or a bit for each rival that is known to come before an operation. The rules add to
  /// them. Where one value is too narrow, the other bits are `plane` cells on.
  Value* earlier = nullptr;
  int plane = 0;
};

/// New heads or tails, for each operation of a machine.
template <class Value>
struct Raises {
  alignas(64) std::array<Value, kMostLanes> times;
  Word raised = 0;  ///< The cells of `times` that count.

  template <class Raise>
  void report(Raise&& raise) const {
    for (Word left = raised; left != 0; left &= left - 1)
      raise(lowest_bit(left), times[lowest_bit(left)]);
  }
};

// The vector code, for the instruction set at hand. It returns the preemptive bound, and raises
// nothing if that is above the limit.
int deduce(const MachineLanes<std::int16_t>& machine, int limit, bool not_last,
           Raises<std::int16_t>& heads, Raises<std::int16_t>& tails);
int deduce(const MachineLanes<std::int32_t>& machine, int limit, bool not_last,
           Raises<std::int32_t>& heads, Raises<std::int32_t>& tails);

/// Stands in for `Disjunctive`.
template <class Value>
struct DisjunctiveLanes {
  static constexpr int kCapacity = kMostLanes;
  using Column = std::array<Value, kCapacity>;

  alignas(64) Column head{};
  alignas(64) Column duration{};
  alignas(64) Column tail{};
  Column operation;
  int size = 0;

  void load(int id, Value its_head, Value its_duration, Value its_tail) {
    operation[size] = static_cast<Value>(id);
    head[size] = its_head;
    duration[size] = its_duration;
    tail[size++] = its_tail;
  }

  template <class RaiseHead, class RaiseTail>
  std::int64_t apply(std::int64_t limit, bool not_last, RaiseHead&& raise_head,
                     RaiseTail&& raise_tail) const {
    Raises<Value> heads;
    Raises<Value> tails;
    const int bound = deduce({head.data(), duration.data(), tail.data(), size},
                             static_cast<int>(limit), not_last, heads, tails);
    heads.report([&](int lane, Value time) { raise_head(operation[lane], time); });
    tails.report([&](int lane, Value time) { raise_tail(operation[lane], time); });
    return bound;
  }
};

}  // namespace stagewise::detail
