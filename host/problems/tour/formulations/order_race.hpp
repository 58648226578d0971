#pragma once

#include "host/search/formulation.hpp"

namespace stagewise::detail {

/// A search on one thread that keeps no solution.
struct Rehearsal {
  bool complete = true;
  std::int64_t best = kInfinity;  ///< The least value of a solution that it met.
  Work work = 0;
  /// The work, plus what the stages that it did not reach would have cost at the last one's rate.
  double forecast = 0;
};

/// Builds the stages under a limit, until they end or it has used its work or its memory.
Rehearsal rehearse(const Formulation& formulation, std::int64_t limit, Work most_work,
                   std::size_t most_bytes, const HostContext& host);

/// Formulations of one search differ tenfold in their labels, and mostly alike under any limit. So
/// this searches each under low limits, on all threads, and drops the slower half as the limit
/// rises, for about `budget` in all. Returns the winner, whatever the number of threads, and adds
/// to `work`.
int race_orders(const std::vector<const Formulation*>& entrants, std::int64_t bound,
                std::int64_t limit, Work budget, const HostContext& host, Work& work);

}  // namespace stagewise::detail
