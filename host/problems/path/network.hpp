#pragma once

#include "host/problems/path/bound/walk_table.hpp"
#include "host/problems/path/path_problem.hpp"

namespace stagewise::detail {

/// A constrained tour as a path from node 0 to the last node, with all that follows from its
/// constraints. A closed tour gets a copy of its depot as the last node. Nothing here excludes a
/// feasible solution.
struct Network {
  /// For at most `kMaxItems` nodes. A stop leaves the network valid, but less tight.
  Network(const ConstrainedTourData& data, const Stop& stop);

  /// Adds precedences that only some optimum need respect.
  void restrict(const Precedences& pairs, const Stop& stop);

  int nodes() const { return travel.rows; }
  int sink() const { return nodes() - 1; }
  bool has_arc(int from, int to) const { return arcs(from, to) != 0; }

  /// Alternates between deriving precedences, removing arcs and narrowing windows. Sets `stranded`
  /// if a node is left that cannot be visited.
  void tighten(const Stop& stop);

  /// The network of the reversed paths, from the sink to the source. Node i becomes node `sink() -
  /// i`.
  Network mirrored() const;

  /// The longest arc that can be used. Files often mark the others with a huge cost.
  std::int64_t longest_arc() const;
  /// The graph of the walks, whose progress is the time or, if there is none or `by_position`, the
  /// number of arcs.
  WalkGraph walk_graph(bool by_position = false) const;
  /// Each arc's cost in a finer unit, less the multiplier of its head.
  Matrix reduced_costs(const Numbers& multipliers, int unit_bits) const;
  /// How often a walk through these inner nodes is at each node.
  Sequence visits(const Sequence& walk) const;

  Features features;
  bool timed;
  Matrix travel;
  Matrix shortest;  ///< Only with windows.
  Grid<char> arcs;
  Numbers earliest;  ///< Without windows, the first and last position of each node.
  Numbers latest;
  PartialOrder order;  ///< Among the nodes between the source and the sink.
  int stranded = -1;

 private:
  /// Of an inner node, with room for all that must come before it and after it.
  int first_position(int node) const { return 1 + static_cast<int>(order.before(node).count()); }
  int last_position(int node) const {
    return sink() - 1 - static_cast<int>(order.after(node).count());
  }
  /// How far an arc moves a path through the windows.
  std::int64_t step(int from, int to) const { return timed ? travel(from, to) : 1; }

  bool derive_precedences();
  bool remove_arcs(const Stop& stop);
  bool narrow_windows();
  bool fits_around(int from, int to, int other) const;
};

}  // namespace stagewise::detail
