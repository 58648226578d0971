#pragma once

#include "host/problems/tour/formulations/reduced_graph.hpp"

namespace stagewise::detail {

/// When each edge is settled under an order of the nodes, and where each node stands in the key. A
/// node whose edges are all settled before its turn has no stage.
struct FrontierSchedule {
  struct Stage {
    int node;
    /// The edges that the stage settles, from its node, the cheapest first.
    std::vector<PricedEdge> edges;
    /// The nodes that reach the frontier before the stage. A forced path's ends come together.
    Sequence entering;
  };

  FrontierSchedule(const ReducedGraph& graph, const Sequence& order);

  std::vector<Stage> stages;
  Sequence slot_of;
  Sequence entry_of;  ///< The stage at which each node enters; -1 inside a forced path.
  int slots = 0;
};

}  // namespace stagewise::detail
