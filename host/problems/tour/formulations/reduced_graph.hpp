#pragma once

#include "host/problems/tour/bound/tour_duals.hpp"
#include "host/search/work.hpp"

namespace stagewise::detail {

/// The edges that every tour within a limit has, and those that one may have.
struct ReducedGraph {
  enum class Verdict : std::uint8_t { kOpen, kNoTour, kTooDense };

  struct Edge : PricedEdge {
    /// What taking it costs at least, or leaving it, whichever is more, as a share of the gap.
    double regret = 0;
  };

  /// `allowed` is what the limit allows above the duals' floor.
  ReducedGraph(const TourDuals& priced, std::int64_t allowed, const Stop& stop);

  /// The edges that a node has yet to get.
  int need(int node) const { return 2 - forced.degree(node); }

  const TourDuals* duals;
  std::int64_t gap;
  Verdict verdict = Verdict::kOpen;
  PathSet forced;                      ///< The forced edges and the fixed ones.
  std::vector<NodePair> forced_edges;  ///< The forced edges that are not fixed.
  std::int64_t spent = 0;              ///< What the edges forced or left out take of the gap.
  std::vector<Edge> edges;
  Work work = 0;

 private:
  bool settle(const PricedEdge& edge, bool take);
  bool narrow();
};

}  // namespace stagewise::detail
