#pragma once

#include "host/problems/tour/formulations/reduced_graph.hpp"

namespace stagewise::detail {

struct NodeOrder {
  Sequence nodes;  ///< The nodes that still need an edge.
  Work work;
};

/// A beam search for the order in which to settle the nodes. Labels grow exponentially with the
/// uncertain edges between the settled nodes and the others, so it minimises the sum of such terms.
/// Seed 0 tries every start, and the others each draw one.
NodeOrder order_nodes(const ReducedGraph& graph, std::uint64_t seed);

}  // namespace stagewise::detail
