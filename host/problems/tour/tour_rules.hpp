#pragma once

#include "host/problems/arcs.hpp"
#include "host/problems/precedences.hpp"

namespace stagewise::detail {

/// Restricts the cycles of an instance.
struct TourRules {
  Arcs arcs;                ///< Symmetric if the distances are.
  Precedences precedences;  ///< For an asymmetric instance, read from city 0 on.
  /// Edges that the distances make so cheap that no cycle without them is within any limit.
  std::vector<std::pair<int, int>> fixed;
};

}  // namespace stagewise::detail
