// A regular objective: each job costs more, or the same, the later it ends, and the costs are added
// or the largest is taken. It is the part that the one-machine and flow-shop models share.
#pragma once

#include "kernels/label.hpp"

namespace stagewise::detail {

enum class Penalty : std::uint8_t {
  kLinear,  ///< weight × (end − due)
  kTardy,   ///< weight × max(0, end − due)
  kUnit,    ///< weight, if end > due
};

template <class Value>
struct JobCosts {
  Penalty penalty;
  bool sum;  ///< Else the maximum.
  Table<Value> due;
  Table<Value> weight;

  STAGEWISE_HD std::int64_t of(int job, std::int64_t end) const {
    const std::int64_t lateness = end - due[job];
    if (penalty == Penalty::kLinear) return weight[job] * lateness;
    if (lateness <= 0) return 0;
    return penalty == Penalty::kTardy ? weight[job] * lateness : std::int64_t{weight[job]};
  }

  STAGEWISE_HD std::int64_t combine(std::int64_t total, std::int64_t cost) const {
    return sum ? total + cost : std::max(total, cost);
  }

  /// The cost of no jobs.
  STAGEWISE_HD Value nothing() const {
    return sum ? Value{0} : static_cast<Value>(kSmallest<Value> + 1);
  }
};

}  // namespace stagewise::detail
