// A bound for flow time and tardiness on any number of machines: the dual of the linear programme
// that assigns jobs to positions.
//
// The k-th job ends no sooner than any path through the grid of positions and machines, from a
// release date on. Send a flow of at most one unit along such paths to each position's end, and
// exactly one if early ends count too. The costs then add up to at least the sum, over the
// positions, of the flow through each cell times its job's duration there, plus the flow from its
// release date, less that to its due date. That is an assignment problem, so any prices of the jobs
// bound it. Floating point proposes the flow and the prices; the bound is computed from them in
// integers.
#pragma once

#include "host/problems/machines/shop_data.hpp"

namespace stagewise::detail {

/// The bound for unit weights, and its duals. All but `bound` is in units of 2^-`unit_bits`.
struct PositionBound {
  int unit_bits = 0;
  /// For each position and machine, the flow that comes from the position before. It multiplies the
  /// time at which a label leaves that machine free.
  Matrix crossing;
  Numbers job_price;
  Numbers later_positions;  ///< The prices of all the positions from each on.
  std::int64_t bound = -kInfinity;
};

class PositionRelaxation {
 public:
  /// Whether the objective has this bound, and whether its numbers and its tables fit.
  static bool suits(const ShopTerms& terms);
  static bool fits(const ShopTerms& terms, std::size_t memory);

  explicit PositionRelaxation(const ShopTerms& terms);

  /// Tries harder than before, if that is cheap beside `budget`. Returns the work done.
  Work tighten(Work budget, const HostContext& host);

  std::int64_t bound() const;

  /// The bound for labels, once there is one, if all weights are equal.
  const PositionBound* for_labels() const;

 private:
  /// Weights are cut into layers. The jobs that reach a layer end no later if they are alone in the
  /// shop, so their bound with unit weights holds for each unit of its thickness.
  struct Layer {
    Sequence jobs;
    std::int64_t thickness;
    PositionBound best;
  };

  const ShopTerms& terms_;
  std::vector<Layer> layers_;
  std::int64_t above_layers_ = 0;  ///< What the weights between two layers cost at least.
  int steps_ = 0;
};

}  // namespace stagewise::detail
