// The linear programme over a pool of routes, with the cuts of pool_cuts.hpp. It sees every rule of
// a single route exactly, and so thins the pool out.
//
// Under any duals of the right signs, a solution costs at least their objective plus its routes'
// reduced costs. Every route has a customer, so lowering all customers' duals by the least reduced
// cost leaves none negative. A route whose own exceeds the gap is then in no solution.
#pragma once

#include "host/methods/linear_program.hpp"
#include "host/problems/routing/bound/pool_cuts.hpp"
#include "kernels/fine_unit.hpp"

namespace stagewise::detail {

class PoolDuals {
 public:
  struct Priced {
    int route;
    std::int64_t reduced_cost;
  };

  /// For solutions of at most `limit`. The terms and the pool must outlive it.
  PoolDuals(const FleetTerms& terms, const RoutePool& pool, const std::vector<PoolCut>& cuts,
            std::int64_t limit);

  /// Solves the programme, drops the routes that `limit` rules out, and adds cuts for the next
  /// round. Returns the work.
  Work round(std::int64_t limit, const Stop& stop);
  /// Whether another round is likely to pay.
  bool is_rising() const { return rising_; }

  /// The routes that are left, and the bound. Both hold after any round, even a stopped one.
  const std::vector<Priced>& routes() const { return alive_; }
  std::int64_t objective() const { return objective_; }
  int unit_bits() const { return unit_bits_; }
  std::int64_t bound() const { return to_whole(objective_, unit_bits_); }

 private:
  struct Prices;

  Prices prices() const;
  Work price(std::vector<Priced>& routes, const Prices& prices) const;
  bool add_best(std::vector<Priced> routes);
  Work optimise(const Stop& stop);
  void add_cuts(const std::vector<PoolCut>& cuts);
  void drop_idle_lines();
  bool counts(const PoolCut& cut, int route) const;

  const FleetTerms& terms_;
  const RoutePool& pool_;
  int first_cut_;  ///< The rows are the customers, the types and the cuts.
  int unit_bits_;
  double scale_;    ///< The program's costs are divided by this.
  double penalty_;  ///< The cost of the program's first column, which meets every row alone.
  LinearProgram program_;
  Sequence columns_;  ///< The route of each column after the first.
  std::vector<char> is_column_;
  std::vector<PoolCut> cuts_;
  std::vector<Priced> alive_;
  std::int64_t objective_ = 0;
  int slow_rounds_ = 0;
  bool rising_ = true;
};

}  // namespace stagewise::detail
