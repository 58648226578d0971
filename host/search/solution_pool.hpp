#pragma once

#include <utility>

#include "host/search/solution.hpp"

namespace stagewise::detail {

/// The best solutions that one search has found, before the checker has seen them.
struct SolutionPool {
  std::int64_t limit = kInfinity;  ///< Falls as the pool fills, unless every solution is counted.
  std::size_t keep = 1;
  bool count_all = false;
  std::uint64_t count = 0;
  std::vector<Found> best{};  ///< By rising value; the earlier find first among equals.

  bool has_place_for(std::int64_t value) const {
    return value <= limit && (best.size() < keep || (keep > 0 && value < best.back().value));
  }

  void add(Found found) {
    if (!has_place_for(found.value)) return;
    const auto place = std::upper_bound(
        best.begin(), best.end(), found.value,
        [](std::int64_t value, const Found& other) { return value < other.value; });
    best.insert(place, std::move(found));
    if (best.size() > keep) best.pop_back();
    if (best.size() == keep && !count_all) limit = best.back().value - 1;
  }

  /// An empty pool for a part of the search, which `absorb` takes back.
  SolutionPool part() const {
    return {limit, keep - (count_all ? best.size() : 0), count_all, 0, {}};
  }

  /// Takes the other's solutions and count, which it loses.
  void absorb(SolutionPool& other) {
    for (Found& found : std::exchange(other.best, {})) add(std::move(found));
    count += std::exchange(other.count, 0);
  }

  static void fields(auto& self, auto& archive) {
    archive(self.limit, self.keep, self.count_all, self.count, self.best);
  }
};

}  // namespace stagewise::detail
