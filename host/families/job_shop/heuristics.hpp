#pragma once

#include "host/families/job_shop/flat_shop.hpp"

namespace stagewise::detail {

inline const Features kTabuSearchSupports{feature::kZeroDurations};

/// Tabu search on the blocks of a critical path, with the moves and estimates of Balas and
/// Vazacopoulos.
Solution tabu_search(const FlatShop& shop, Effort effort);

/// Simulated annealing on the order of the operations and on where maintenances come early.
Solution anneal_with_maintenance(const FlatShop& shop, Effort effort);

/// The operations in the order of the start, or else in a random order that keeps the jobs level.
Sequence starting_order(const FlatShop& shop, const Solution* start, std::uint64_t seed);

}  // namespace stagewise::detail
