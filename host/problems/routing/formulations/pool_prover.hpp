#pragma once

#include "host/portfolio/searchable.hpp"
#include "host/problems/routing/formulations/pool_formulation.hpp"

namespace stagewise::detail {

/// Lists the routes that fit a limit, thins them out, and plans the search over those that are
/// left.
class PoolProver {
 public:
  /// The terms must outlive the prover.
  explicit PoolProver(const FleetTerms& terms) : terms_(terms) {}

  /// Whether the prover has paused within one limit, and so has no use for better root duals.
  bool is_busy() const { return listing_ != nullptr; }

  /// Gives the plan a formulation or a bound above the limit, or pauses it. Returns false if the
  /// routes are too many for now.
  bool plan(const Request& request, const RouteDuals& root, Plan& plan);

 private:
  bool start(const Request& request, const RouteDuals& root);
  bool give_up(Work budget);

  const FleetTerms& terms_;
  std::int64_t limit_ = -kInfinity;
  Work budget_ = 0;  ///< For the listing.
  Work spent_ = 0;
  std::vector<PoolCut> first_cuts_;
  std::shared_ptr<RouteListing> listing_;
  std::unique_ptr<PoolDuals> duals_;
  std::optional<Formulation> partition_;  ///< For `limit_`.
  std::int64_t bound_ = -kInfinity;
  std::int64_t failed_limit_ = kInfinity;
  Work failed_budget_ = 0;
};

}  // namespace stagewise::detail
