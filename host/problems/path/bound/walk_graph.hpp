// The graph of the ng-route relaxation of Baldacci, Mingozzi and Roberti.
//
// A walk goes from the source to the sink, making progress in one resource (time, load or position)
// within each node's window. It may visit a node again, but only after passing a node that does not
// count it among its few neighbours. Every real route is such a walk.
#pragma once

#include "host/search/formulation.hpp"
#include "kernels/models/path/walk_bound.hpp"

namespace stagewise::detail {

struct WalkGraph {
  int source;
  int sink;     ///< May be the source.
  Matrix step;  ///< The progress along each arc; negative where there is no arc.
  Numbers low;  ///< Each node's window. A walk that is early waits.
  Numbers high;
  Matrix nearness;  ///< Chooses the neighbours.

  bool is_inner(int node) const { return node != source && node != sink; }
};

/// The arcs between inner nodes, and what each does to a walk's memory: a bit for each neighbour of
/// the node where it stands.
struct WalkArcs {
  struct Arc {
    int head;
    std::int64_t step;
    int forbidden_by;  ///< The memory bit of the head at the tail, or zero.
    int projection;    ///< Where `projections` maps the tail's memory to the head's.
    bool depends_on_memory;
  };

  /// Each node remembers equally many neighbours: those that a walk could most cheaply go to and
  /// come back from.
  WalkArcs(const WalkGraph& graph, int most_memory_bits);
  WalkArcs(const WalkGraph& graph, std::vector<Sequence> remembered);

  /// The neighbours in the graph whose nodes are numbered backwards. They forbid the same cycles.
  std::vector<Sequence> mirrored_neighbours() const;

  /// Lets the nodes within each cycle of these walks remember its end, where all have room for it
  /// (Roberti and Mingozzi, 2014). All nodes together get at most `most_memories` subsets to
  /// remember. Returns whether any remembers more now.
  bool forbid_cycles(const WalkGraph& graph, const std::vector<Sequence>& walks,
                     int most_memories = kLargest<int>);
  /// Whether the walk returns only to nodes that it has forgotten.
  bool admit(const Sequence& walk) const;

  int bits(int node) const { return size_of(neighbours[node]); }
  WalkMemory view(TableStore& tables) const;

  int memory_after(const Arc& arc, int memory) const {
    return projections[arc.projection + (arc.depends_on_memory ? memory : 0)];
  }

  std::vector<Sequence> neighbours;
  std::vector<std::vector<Arc>> leaving;
  std::vector<std::uint8_t> projections;

 private:
  /// The bit of `other` in the node's memory, or zero if the node does not remember it.
  int bit_of(int node, int other) const;
  void list_arcs(const WalkGraph& graph);
};

}  // namespace stagewise::detail
