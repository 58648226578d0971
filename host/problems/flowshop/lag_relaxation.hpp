// A Lagrangian bound for the flow time on two machines, after Akkan and Karabati, with the rule for
// neighbours of Detienne, Sadykov and Tanaka.
//
// The lag is how long the second machine is busy after the first. Placing a job with times (a, b)
// and k jobs to go delays k ends on the first machine by a, and leaves the lag max(lag - a, 0) + b,
// which is what its own end adds. The relaxation lets any job take any position, except next to
// itself, or next to one that it should swap with: a swap that saves more than its longer lag can
// cost the later jobs improves any sequence, so the bound holds for every optimum. Lags past the
// table count as its last, where that rule is not used.
#pragma once

#include "host/problems/multipliers.hpp"
#include "host/problems/permutation/shop_data.hpp"

namespace stagewise::detail {

class LagRelaxation {
 public:
  /// For a flow time with unit weights on two machines, and no other constraint.
  static bool applies(const ShopData& data, const ShopTerms& terms);

  explicit LagRelaxation(const ShopTerms& terms);

  /// `target` is a flow time that some sequence has. Returns the work done.
  Work tighten(std::int64_t target, Work effort, const Machine& machine);

  std::int64_t bound() const { return -(-multipliers.best_bound() >> unit_bits); }

  int unit_bits;
  int lags;
  Multipliers multipliers;
  /// For each position, lag and job there: the least that all from it on add, under the best
  /// multipliers.
  Matrix rest;

 private:
  std::int64_t next_lag(std::int64_t lag, int job) const {
    return std::max<std::int64_t>(lag - times_(job, 0), 0) + times_(job, 1);
  }
  int row(int placed, std::int64_t lag) const {
    return placed * lags + static_cast<int>(std::min<std::int64_t>(lag, lags - 1));
  }
  int best_successor(int placed, std::int64_t lag, int job) const;
  void tabulate(const Numbers& prices, const Threads& threads);

  Matrix times_;
  Grid<std::uint16_t> order_;  ///< Each row of `rest` from least to most.
};

}  // namespace stagewise::detail
