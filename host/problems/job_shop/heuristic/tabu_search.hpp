#pragma once

#include "host/methods/population.hpp"
#include "host/problems/job_shop/flat_shop.hpp"

namespace stagewise::detail {

/// Tabu search on the blocks of a critical path, with the moves and estimates of Balas and
/// Vazacopoulos. It ends after `patience` moves without a gain, and returns the best schedule, as
/// a list of all operations that respects every job and machine.
Individual tabu_search(const FlatShop& shop, const Sequence& start, std::int64_t patience,
                       Effort& effort, Random& random);

}  // namespace stagewise::detail
