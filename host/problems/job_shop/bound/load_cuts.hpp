// Chooses the tests of kernels/models/job_shop/machine_loads.hpp. Any choice is safe.
#pragma once

#include "host/problems/job_shop/mode_shop.hpp"

namespace stagewise::detail {

/// The lists `pool_start`, `pool_operations` and `pool_size` of `WindowShop`.
struct Pools {
  Sequence start{0};
  Sequence operations;
  Sequence size;
};

/// Of the sets of machines that operations choose from, those with the most work for each machine.
Pools tightest_pools(const ModeShop& shop);

/// Weights under which the least load comes nearest to these capacities, by multiplicative updates.
/// Empty where there is no choice, or the products could overflow.
std::vector<std::int32_t> load_weights(const ModeShop& shop, const Numbers& capacity);

}  // namespace stagewise::detail
