#pragma once

#include "host/problems/job_shop/flat_shop.hpp"

namespace stagewise::detail {

inline const Features kTabuSearchSupports{feature::kZeroDurations};

/// Keeps a population of schedules, and starts a tabu search from halfway between two of them, as
/// Nowicki and Smutnicki (2005) and Peng, Lü and Cheng (2015) do.
Solution relink_paths(const FlatShop& shop, Effort effort);

/// Simulated annealing on the order of the operations and on where maintenances come early.
Solution anneal_with_maintenance(const FlatShop& shop, Effort effort);

/// The operations in the order of the start, or else in a random order that keeps the jobs level.
Sequence starting_order(const FlatShop& shop, const Solution* start, std::uint64_t seed);

}  // namespace stagewise::detail
