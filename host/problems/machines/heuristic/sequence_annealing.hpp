#pragma once

#include "host/problems/machines/shop_data.hpp"

namespace stagewise::detail {

/// Simulated annealing by moving and swapping jobs, for any objective. It starts from the best of
/// the usual dispatching rules, `more_starts` and the effort's own. Missed deadlines are reduced
/// first, and it returns nothing if some remain.
std::optional<Solution> anneal_sequence(const ShopTerms& terms, const Precedences& precedences,
                                        std::vector<Sequence> more_starts, Effort effort);

/// Anneals from a start that is already good, in a sum of costs on several machines: cooler,
/// and quick to give up on a move.
std::optional<Solution> polish_sequence(const ShopTerms& terms, const Precedences& precedences,
                                        Effort effort);

}  // namespace stagewise::detail
