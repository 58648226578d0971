#pragma once

#include "host/problems/routing/formulations/pool_prover.hpp"

namespace stagewise::detail {

/// With more customers, column generation would take longer than anyone waits for a first bound.
inline constexpr int kMostPricedCustomers = 200;

/// Plans the search over listed routes where those are few enough, and else the giant tour.
class FleetPlanner {
 public:
  /// The terms must outlive the planner, which fills in their shortest times.
  explicit FleetPlanner(FleetTerms& terms) : terms_(terms), pool_(terms) {}

  Plan plan(const Request& request);

 private:
  void start_duals(const Request& request, const Plan& plan);
  void price(const Request& request, Plan& plan);

  FleetTerms& terms_;
  bool priced_ = false;
  std::optional<RouteDuals> duals_;
  PoolProver pool_;
};

}  // namespace stagewise::detail
