// The graph of the ng-route relaxation of Baldacci, Mingozzi and Roberti.
//
// A walk goes from the source to the sink, making progress in one resource (time, load or position)
// within each node's window. It may visit a node again, but only after passing a node that does not
// count it among its few neighbours. Every real route is such a walk.
#pragma once

#include "host/support/lists.hpp"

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

  WalkArcs(const WalkGraph& graph, int most_memory_bits);

  int memory_after(const Arc& arc, int memory) const {
    return projections[arc.projection + (arc.depends_on_memory ? memory : 0)];
  }

  int memory_bits;
  Sequence neighbours;  ///< `memory_bits` for each node.
  std::vector<std::vector<Arc>> leaving;
  std::vector<std::uint8_t> projections;

 private:
  void choose_neighbours(const WalkGraph& graph);
  void list_arcs(const WalkGraph& graph);
};

}  // namespace stagewise::detail
