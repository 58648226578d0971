#pragma once

#include "host/problems/tour/neighbours.hpp"

namespace stagewise::detail {

struct NeighbourBound {
  std::int64_t bound;
  Work work;
};

/// A lower bound on every tour that takes time in step with the number of cities: Held and Karp's,
/// on the lists of neighbours, after this many subgradient steps.
NeighbourBound bound_by_neighbours(const Distances& distances, const NearCities& neighbours,
                                   int steps, const Stop& stop);

}  // namespace stagewise::detail
