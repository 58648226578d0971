// Lists the routes whose reduced costs fit the gap (Baldacci, Christofides and Mingozzi, 2008).
//
// No route's reduced cost is negative, so each route of a solution within the limit fits the gap by
// itself. The filter may drop such a route only for a cheaper one over the same customers, with
// which that solution would be within the limit too.
#pragma once

#include "host/problems/routing/bound/route_pool.hpp"
#include "host/problems/routing/formulations/giant_tour_formulation.hpp"

namespace stagewise::detail {

class RouteListing {
 public:
  enum class State : std::uint8_t { kOpen, kComplete, kTooLarge };

  /// The terms must outlive the listing.
  RouteListing(const FleetTerms& terms, const ReducedCosts& reduced);

  /// Takes one more stage, and returns the work. The limit must not rise from one to the next.
  Work advance(std::int64_t limit, const HostContext& host);

  State state() const { return state_; }
  /// What the next stage will roughly take.
  Work coming_work() const { return formulation_.cost(labels_, 2 * labels_); }
  /// What the listing holds, if the next stage has so many children.
  std::size_t bytes(std::size_t children = 0) const;
  const RoutePool& pool() const { return pool_; }
  /// A solution with this route alone.
  Solution solution_of(const RoutePool::Route& route) const;

 private:
  bool abandon_at(const Stop& stop);
  void add_routes(Yield& yield);
  void add_optional_customers();

  const FleetTerms& terms_;
  Formulation formulation_;
  /// The last stage, which may outlive a solve and so lies outside the solve's memory.
  std::vector<Word> rows_;
  std::size_t labels_ = 1;
  std::vector<std::vector<Link>> links_;  ///< Of each stage after the root.
  RoutePool pool_;
  State state_ = State::kOpen;
};

}  // namespace stagewise::detail
