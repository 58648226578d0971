#pragma once

#include "host/problems/jobshop/flat_shop.hpp"

namespace stagewise::detail {

/// Tabu search on the blocks of a critical path, with the moves and estimates of Balas and
/// Vazacopoulos. For a shop without maintenance.
Solution tabu_search(const FlatShop& shop, Effort effort);

/// Simulated annealing on the order of the operations and on where maintenances come early.
Solution anneal_with_maintenance(const FlatShop& shop, Effort effort);

/// The operations in the order of the start, or else in a random order that keeps the jobs level.
Sequence starting_order(const FlatShop& shop, const Solution* start, std::uint64_t seed);

}  // namespace stagewise::detail
