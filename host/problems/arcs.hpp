#pragma once

#include <string>

#include "host/support/lists.hpp"

namespace stagewise::detail {

/// The arcs that a tour or a route may use. A matrix that goes with it holds an ordinary number for
/// a forbidden arc, which bounds may read and no solution pays.
struct Arcs {
  Grid<char> allowed;  ///< Empty if all arcs are allowed. A loop always is.

  bool all() const { return allowed.rows == 0; }
  bool has(int from, int to) const { return all() || allowed(from, to) != 0; }
  bool operator()(int from, int to) const { return has(from, to); }
  bool symmetric() const { return allowed == allowed.transposed(); }

  /// Throws `InvalidSolution` if the arc is forbidden.
  void require(int from, int to, const char* noun) const;

  /// Why no cycle passes through all nodes, if one node cannot be reached from another.
  std::string why_no_cycle(const std::vector<std::string>& names) const;

  /// For a problem's identity. Empty if all arcs are allowed, as stored checkpoints expect.
  std::string bytes() const { return {allowed.cells.begin(), allowed.cells.end()}; }
};

}  // namespace stagewise::detail
