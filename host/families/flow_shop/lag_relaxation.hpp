// A Lagrangian bound for the flow time on two machines, after Akkan and Karabati, with the rule for
// neighbours of Detienne, Sadykov and Tanaka.
//
// The lag is how long the second machine is busy after the first. Placing a job with times (a, b)
// and k jobs to go delays k ends on the first machine by a, and leaves the lag max(lag - a, 0) + b,
// which is what its own end adds. The relaxation lets any job take any position, except next to
// itself, or next to one that it should swap with: a swap that saves more than its longer lag can
// cost the later jobs improves any sequence, so the bound holds for every optimum. A state is a
// position, a lag and a job; one that is on no path within the target is removed for good.
#pragma once

#include "host/common/multipliers.hpp"
#include "host/common/shop/shop_data.hpp"

namespace stagewise::detail {

class LagRelaxation {
 public:
  /// For a flow time with unit weights on two machines, if its table fits.
  static bool applies(const ShopTerms& terms, std::size_t memory);

  explicit LagRelaxation(const ShopTerms& terms);

  /// `target` is a flow time that some sequence has. Returns the work done. After a stop the bound
  /// holds, but `rest` does not.
  Work tighten(std::int64_t target, Work effort, const HostContext& host);

  std::int64_t bound() const { return multipliers.whole_bound(unit_bits); }
  /// With the copies of `rest` that a search and a beam hold.
  std::size_t bytes() const { return kBytesForState * rest.cells.size(); }

  int unit_bits;
  int lags;  ///< No sequence has a lag this long.
  Multipliers multipliers;
  /// For each position, lag and job there: the least that all from it on add, under the best
  /// multipliers. `kInfinity` for a state that no optimum has.
  Matrix rest;

 private:
  static constexpr std::size_t kBytesForState = 26;

  int next_lag(int lag, int job) const {
    return std::max(lag - times_(job, 0), 0) + times_(job, 1);
  }
  int row(int placed, int lag) const { return placed * lags + lag; }
  std::int64_t own_cost(int placed, int lag, int job, const Numbers& prices) const;
  int best_successor(int placed, int lag, int job) const;
  void tabulate(const Numbers& prices, const HostContext& host);
  void eliminate(std::int64_t target, const HostContext& host);

  Grid<int> times_;
  Grid<std::uint16_t> order_;  ///< The jobs left in each row of `rest`, from least to most.
  Sequence left_;              ///< How many those are.
  Work states_;
  int steps_ = 0;
  std::int64_t eliminated_for_ = kInfinity;
};

}  // namespace stagewise::detail
