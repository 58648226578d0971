#pragma once

#include "host/common/shop/shop_data.hpp"

namespace stagewise::detail {

/// Simulated annealing by moving and swapping jobs, for any objective. It starts from the best of
/// the usual dispatching rules, `more_starts` and the effort's own. Missed deadlines are reduced
/// first, and it returns nothing if some remain.
std::optional<Solution> anneal_sequence(const ShopTerms& terms, const Precedences& precedences,
                                        bool no_wait, std::vector<Sequence> more_starts,
                                        Effort effort);

}  // namespace stagewise::detail
