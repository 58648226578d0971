// The root of a flow shop whose value is the latest of its jobs' ends plus tails, and its bounds
// from pairs of machines: see kernels/models/flow_shop/paired_makespan.hpp.
#pragma once

#include "host/problems/machines/shop_data.hpp"
#include "kernels/models/flow_shop/paired_makespan.hpp"

namespace stagewise::detail {

class MachinePairs {
 public:
  /// After a stop, or in a huge shop, only some pairs are tried.
  MachinePairs(const ShopTerms& terms, const Stop& stop);

  /// No machine starts before some job has reached it, nor ends the schedule before some job has
  /// left. Taking those times as the empty front and back therefore changes no value. The values
  /// are that front, that back and each machine's work.
  const Numbers& root_values() const { return root_values_; }

  std::int64_t bound() const { return bound_; }
  /// The bound from each machine alone.
  std::int64_t load_bound() const { return load_bound_; }
  bool tried_all() const { return tried_all_; }

  /// The pairs that were tried, by falling bound.
  const std::vector<MachinePair>& ranked() const { return ranked_; }
  std::vector<PairedJob<std::int64_t>> johnson_order(MachinePair pair) const;

 private:
  const ShopTerms& terms_;
  Numbers root_values_;
  std::vector<MachinePair> ranked_;
  std::int64_t bound_ = -kInfinity;
  std::int64_t load_bound_ = -kInfinity;
  bool tried_all_ = true;
};

}  // namespace stagewise::detail
