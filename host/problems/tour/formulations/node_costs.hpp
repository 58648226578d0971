#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

namespace stagewise::detail {

/// The least that a node's unsettled edges add in the identity of tour_duals.hpp: all the negative
/// ones as if they were left, and then the reduced cost of each that it takes.
class NodeCosts {
 public:
  /// Above every gap, and small enough to add up for all the edges of a stage.
  static constexpr std::int64_t kUnreachable = std::int64_t{1} << 53;

  void add(std::int64_t cost) {
    all_left_ += std::max<std::int64_t>(0, -cost);
    for (std::int64_t& known : cheapest_) {
      if (cost < known) std::swap(cost, known);
    }
  }

  /// The least that the node adds if it takes `count` edges, up to two. `other_than` is the cost of
  /// one edge that it may not take.
  std::int64_t taking(int count, std::int64_t other_than = kUnreachable + 1) const {
    std::int64_t total = all_left_;
    for (int index = 0; index < count; ++index) {
      const std::int64_t cost = cheapest_[other_than <= cheapest_[index] ? index + 1 : index];
      if (cost == kUnreachable) return kUnreachable;
      total += cost;
    }
    return std::min(total, kUnreachable);
  }

 private:
  std::int64_t all_left_ = 0;
  std::array<std::int64_t, 3> cheapest_{kUnreachable, kUnreachable, kUnreachable};
};

}  // namespace stagewise::detail
