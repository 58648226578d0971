// Whatever prices p the nodes have, and whatever prices m >= 0 the cuts, a tour's length is
//
//   floor + the reduced costs above 0 that it takes + those below 0 that it leaves + sum of m slack
//
// where an edge's reduced cost is its length less the prices of its ends and of the boundaries that
// it crosses. Each term after the first is at least 0. The prices come from a linear programme, but
// the floor and the reduced costs are computed here, exactly.
#pragma once

#include "host/problems/tour/bound/tour_cut.hpp"
#include "host/problems/tour/tour_graph.hpp"

namespace stagewise::detail {

/// Prices count in a unit finer than the distances', or coarser where those are huge.
struct FineUnit {
  static constexpr std::int64_t kMost = std::int64_t{1} << 42;

  int finer_bits = 0;
  int coarser_bits = 0;

  /// For lengths that matter up to `reach` in magnitude, and none below minus that.
  static FineUnit reaching(std::int64_t reach);

  /// A length in this unit. Within the reach, or above it, the result is never too much, so a bound
  /// on the results holds for the true lengths.
  std::int64_t of(std::int64_t length) const {
    const std::int64_t most = kMost >> finer_bits;
    return std::clamp(length >> coarser_bits, -most, most) * (std::int64_t{1} << finer_bits);
  }

  /// The least length that is at least this many fine units.
  std::int64_t whole(std::int64_t fine) const;
};

struct PricedCut {
  TourCut cut;
  std::int64_t price;
};

struct PricedEdge {
  int one;
  int other;
  std::int64_t cost;  ///< The reduced cost.
};

class TourDuals {
 public:
  /// Prices must be at most `FineUnit::kMost` in magnitude.
  TourDuals(const TourGraph& graph, FineUnit unit, const Numbers& node_prices,
            std::vector<PricedCut> cuts, const Stop& stop);

  /// A lower bound on the length of every tour.
  std::int64_t bound() const;

  /// What a tour of at most this length can have above the floor, in the fine unit. Negative if
  /// there is no such tour.
  std::int64_t gap(std::int64_t limit) const;

  /// The floor of this file's identity, without the fixed edges' length, in the fine unit.
  std::int64_t floor() const { return floor_; }
  FineUnit unit() const { return unit_; }
  const TourGraph& graph() const { return *graph_; }
  const std::vector<PricedCut>& cuts() const { return cuts_; }
  const std::vector<PricedEdge>& negative_edges() const { return negative_; }

  /// The cuts' sets are numbered one after another. Returns those that hold a node, in rising
  /// order.
  const Sequence& sets_of(int node) const { return sets_of_[node]; }

  /// Visits each free edge whose reduced cost is at most `most`, until `visit` returns false or a
  /// stop is requested. Returns whether it got through.
  bool for_each_edge(std::int64_t most, const Stop& stop,
                     const std::function<bool(const PricedEdge&)>& visit) const;
  /// The work of one `for_each_edge`.
  Work pass_work() const;

 private:
  std::int64_t reduced_cost(int one, int other, std::int64_t length) const;

  const TourGraph* graph_;
  FineUnit unit_;
  std::vector<PricedCut> cuts_;
  Numbers set_prices_;
  std::vector<Sequence> sets_of_;
  Numbers inclusive_prices_;  ///< A node's price with those of its sets.
  std::vector<PricedEdge> negative_;
  std::int64_t floor_ = 0;
};

}  // namespace stagewise::detail
