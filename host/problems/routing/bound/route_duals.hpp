// Duals for the routes' bounds, from column generation over ng-routes with capacity cuts.
//
// Every solution enters each customer once or pays its prize, enters each set S at least as often
// as S needs vehicles, and makes at most the fleet's trips. Weigh those with any duals, the first
// kind no more than the prize and the others not negative, and fold them into the arcs: a solution
// then costs at least the dual objective plus its arcs' reduced costs. The fleet's dual is raised
// until no walk has a negative reduced cost.
#pragma once

#include "host/problems/routing/bound/master_program.hpp"
#include "host/problems/routing/bound/merged_fleet.hpp"
#include "kernels/fine_unit.hpp"

namespace stagewise::detail {

/// Arc costs over the customers and the merged depot, in a finer unit, and a table filled with
/// them.
struct ReducedCosts {
  const MergedWalks* walks = nullptr;  ///< Null for no bound.
  Matrix arcs;
  std::int64_t objective = 0;
  int unit_bits = 0;
  Numbers visits{};  ///< The customers' duals.
};

/// Routes enter these customers at least so many times.
struct CapacityCut {
  std::vector<char> members;
  int vehicles;
};

class RouteDuals {
 public:
  /// For solutions of at most `trips`. `routes` are the first columns.
  RouteDuals(const FleetTerms& terms, MergedWalks walks, int trips,
             const std::vector<Sequence>& routes);

  /// Goes on for about `budget`, or until the bound is above `limit`. Returns the work done. After
  /// a stop the bound holds, but the table does not. Walks remember more of the customers that they
  /// return to while one filling of their table costs less than `most_fill`.
  Work tighten(std::int64_t limit, Work budget, Work most_fill, const Stop& stop);

  /// If the programme has converged on a fractional number of routes, and fewer routes cannot cost
  /// `known` or less, adds a cut that asks for more. Returns the work done.
  Work round_up_fleet(std::int64_t known, Work budget, const Stop& stop);

  const ReducedCosts& best() const { return best_; }
  /// The capacity cuts with a positive dual.
  std::vector<CapacityCut> active_cuts() const;
  std::int64_t bound() const { return to_whole(best_.objective, best_.unit_bits); }
  bool is_rounded() const { return best_.unit_bits < 0 || walks_.table.is_rounded(); }
  std::size_t bytes() const { return walks_.table.bytes() + program_.bytes(); }

 private:
  struct Cut : CapacityCut {
    int row = 0;
  };

  void add_route(const Sequence& route);
  void add_cut(const CapacityCut& cut);
  std::vector<Sequence> used_routes() const;
  ReducedCosts fold_duals() const;
  bool price(const Stop& stop);
  bool separate();
  bool forbid_cycles();

  const FleetTerms& terms_;
  int depot_;
  int trips_;
  MergedWalks walks_;
  Matrix costs_;
  double scale_;    ///< The program's costs are divided by this.
  double penalty_;  ///< The program's cost for leaving a row unmet. No dual is larger.
  int fleet_row_ = 0;
  int tried_fleet_ = -1;
  MasterProgram program_;
  std::vector<Cut> cuts_;
  ReducedCosts best_;
  std::vector<double> last_duals_;
  bool converged_ = false;
};

}  // namespace stagewise::detail
