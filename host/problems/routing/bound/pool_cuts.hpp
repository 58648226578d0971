// Inequalities over the sets of customers that routes serve. A bit for each customer marks the
// members of a cut, and no solution breaks either kind:
//
// - Of three customers, at most one route serves two or more (Jepsen and others, 2008).
// - Where loads add up, the routes that touch a set are at least as many as its loads need.
#pragma once

#include "host/problems/routing/bound/route_pool.hpp"
#include "host/problems/routing/fleet_terms.hpp"

namespace stagewise::detail {

struct PoolCut {
  std::vector<Word> members;
  int vehicles = 0;  ///< Zero for a cut on three customers.

  bool operator==(const PoolCut&) const = default;

  /// Whether the cut counts a route over this set.
  bool counts(std::span<const Word> set) const;
};

/// A route of the pool, and how much of it a solution of the linear programme takes.
using Share = std::pair<int, double>;

/// The cuts that the shares violate most, with only a few on any one customer.
std::vector<PoolCut> violated_cuts(const FleetTerms& terms, const RoutePool& pool,
                                   const std::vector<Share>& shares);

}  // namespace stagewise::detail
