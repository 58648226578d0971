// A Lagrangian bound for the flow time on two machines, after Akkan and Karabati, with the rule for
// neighbours of Detienne, Sadykov and Tanaka.
//
// The lag is how long the second machine is busy after the first. Placing a job with times (a, b)
// and k jobs to go delays k ends on the first machine by a, and leaves the lag max(lag - a, 0) + b,
// which is what its own end adds. The relaxation lets any job take any position, except next to
// itself, or next to one that it should swap with: a swap that saves more than its longer lag can
// cost the later jobs improves any sequence, so the bound holds for every optimum. A state is a
// position, a lag and a job; one that is on no path within the target is removed for good.
//
// Where lags are too many, a state stands for a range of them. A job may then lead to either of two
// ranges, and a pair is ruled out only if the swap is better throughout.
#pragma once

#include "host/methods/multipliers.hpp"
#include "host/problems/machines/shop_data.hpp"

namespace stagewise::detail {

class LagRelaxation {
 public:
  /// Whether the objective is a flow time with unit weights on two machines.
  static bool suits(const ShopTerms& terms);
  /// The narrowest range of lags with which the table fits, if the relaxation suits the shop and
  /// such a range is of use.
  static std::optional<std::int64_t> unit_for(const ShopTerms& terms, std::size_t memory);

  LagRelaxation(const ShopTerms& terms, std::int64_t lag_unit);

  /// `target` is a flow time that some sequence has. Returns the work done. After a stop the bound
  /// holds, but `rest` does not.
  Work tighten(std::int64_t target, Work budget, const HostContext& host);

  std::int64_t bound() const { return multipliers.whole_bound(unit_bits); }
  /// The memory of the tables, with the copies of `rest` that a search and a beam hold.
  std::size_t bytes() const { return kBytesForState * rest.cells.size(); }

  int unit_bits;
  std::int64_t unit;
  int lags;  ///< No sequence has a lag of this many units.
  Multipliers multipliers;
  /// For each position, lag and job there: the least that all from it on add, under the best
  /// multipliers. `kInfinity` for a state that no optimum has.
  Matrix rest;

 private:
  static constexpr std::size_t kBytesForState = 26;

  /// How a job leads on: to a range of lags, with a job that follows there, or none.
  struct Way {
    std::int64_t value = kInfinity;
    int lag = 0;
    int next = -1;
  };

  std::int64_t next_lag(std::int64_t lag, int job) const {
    return std::max<std::int64_t>(lag - times_(job, 0), 0) + times_(job, 1);
  }
  int range_of(std::int64_t lag) const { return static_cast<int>(unit == 1 ? lag : lag / unit); }
  int row(int placed, int lag) const { return placed * lags + lag; }
  template <class Visit>
  void for_each_range(int placed, int lag, int job, const Numbers& prices, Visit&& visit) const;
  bool swap_is_better(int placed, int lag, int job, int next) const;
  Way best_way(int placed, int lag, int job, const Numbers& prices) const;
  void tabulate(const Numbers& prices, const HostContext& host);
  void eliminate(std::int64_t target, const HostContext& host);

  Matrix times_;
  Grid<std::uint16_t> order_;  ///< The jobs left in each row of `rest`, from least to most.
  Sequence left_;              ///< How many jobs are left in each row of `rest`.
  Work states_;
  int steps_ = 0;
  std::int64_t eliminated_for_ = kInfinity;
};

}  // namespace stagewise::detail
