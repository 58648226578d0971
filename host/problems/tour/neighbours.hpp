#pragma once

#include "host/problems/distances.hpp"

namespace stagewise::detail {

struct Neighbour {
  std::int64_t length;
  int city;

  auto operator<=>(const Neighbour&) const = default;
};

/// For each city, a few to go to from it, the nearest first.
using CandidateLists = std::vector<std::vector<Neighbour>>;

struct NearCities {
  /// The nearest `count`, and for points also the nearest in each quadrant that those leave empty.
  /// A stop leaves the remaining cities without any.
  NearCities(const Distances& distances, int count, const Stop& stop);

  /// The arcs to each city's nearest `count`, the shortest first.
  std::vector<std::pair<int, int>> shortest_arcs(int count) const;

  CandidateLists nearest;
  Numbers beyond;  ///< For each city, no arc to one that is not in its list is shorter.
};

}  // namespace stagewise::detail
