// Duals for the giant tour's bound, from column generation over ng-routes with capacity cuts.
//
// Every solution enters each customer once, enters each set S at least as often as S needs
// vehicles, and uses at most the fleet. Weigh those with any duals, the last two kinds not
// negative, and fold them into the arcs: a solution then costs at least the dual objective plus its
// arcs' reduced costs. The fleet's dual is raised until no walk has a negative reduced cost.
#pragma once

#include "host/families/vehicle_routing/fleet_terms.hpp"
#include "host/families/vehicle_routing/master_program.hpp"
#include "kernels/models/fine_unit.hpp"

namespace stagewise::detail {

/// Arc costs over the customers and the merged depot, in a finer unit, and a table filled with
/// them.
struct ReducedCosts {
  const WalkTable* walks = nullptr;  ///< Null for no bound.
  Matrix arcs;
  std::int64_t objective = 0;
  int unit_bits = 0;
};

class RouteDuals {
 public:
  RouteDuals(const FleetTerms& terms, WalkTable walks, const std::vector<Sequence>& routes);

  /// Goes on for about `effort`, or until the bound is above `limit`. Returns the work done. After
  /// a stop the bound holds, but the table does not.
  Work tighten(std::int64_t limit, Work effort, const Stop& stop);

  const ReducedCosts& best() const { return best_; }
  std::int64_t bound() const { return to_whole(best_.objective, best_.unit_bits); }
  bool is_rounded() const { return best_.unit_bits < 0 || walks_.is_rounded(); }
  std::size_t bytes() const { return walks_.bytes() + program_.bytes(); }

 private:
  struct Cut {
    std::vector<char> members;
    int vehicles;
    int row;
  };

  static double entries_into(const Cut& cut, const Sequence& route);
  void add_route(const Sequence& route);
  ReducedCosts fold_duals() const;
  bool price(const Stop& stop);
  bool separate();

  const FleetTerms& terms_;
  int depot_;
  WalkTable walks_;
  Matrix costs_;
  double scale_;  ///< The program's costs are divided by this.
  int fleet_row_ = 0;
  MasterProgram program_;
  std::vector<Cut> cuts_;
  ReducedCosts best_;
  std::vector<double> last_duals_;
  bool converged_ = false;
};

}  // namespace stagewise::detail
