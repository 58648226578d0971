#pragma once

#include "host/driver/formulation.hpp"

namespace stagewise::detail {

/// Formulations of one search differ tenfold in their labels, and mostly alike under any limit. So
/// this searches each under low limits, on all threads, and drops the slower half as the limit
/// rises, for about `budget` in all. Returns the winner, whatever the number of threads, and adds
/// to `work`.
int race_orders(const std::vector<const Formulation*>& entrants, std::int64_t bound,
                std::int64_t limit, Work budget, const HostContext& host, Work& work);

}  // namespace stagewise::detail
