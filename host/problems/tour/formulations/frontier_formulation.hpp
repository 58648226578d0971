#pragma once

#include "host/problems/tour/formulations/reduced_graph.hpp"
#include "host/search/formulation.hpp"

namespace stagewise::detail {

struct FrontierFormulation {
  /// The formulation's solutions are cycles of cities, and its name is a hash of what its moves
  /// mean.
  Formulation formulation;
  std::int64_t bound;  ///< Of the root.
  std::size_t bytes;
};

/// The frontier recurrence for this order of the nodes, or nothing if the frontier is too wide.
/// `offset` is added to every tour's length.
std::optional<FrontierFormulation> formulate_frontier(const ReducedGraph& graph,
                                                      const Sequence& order, std::int64_t offset);

}  // namespace stagewise::detail
