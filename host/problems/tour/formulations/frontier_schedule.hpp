#pragma once

#include "host/problems/tour/formulations/reduced_graph.hpp"

namespace stagewise::detail {

/// When each edge is settled under an order of the nodes, and where each node stands in the key. A
/// node whose edges are all settled before its turn has no stage.
struct FrontierSchedule {
  struct Stage {
    int node;
    /// From the node, the cheapest first.
    std::vector<PricedEdge> edges;
    Sequence entering;  ///< The nodes that reach the frontier before it. A forced path's ends come
                        ///< together.
  };

  FrontierSchedule(const ReducedGraph& graph, const Sequence& order);

  std::vector<Stage> stages;
  Sequence slot_of;
  Sequence entry_of;  ///< The stage; -1 for a node inside a forced path.
  int slots = 0;
};

}  // namespace stagewise::detail
