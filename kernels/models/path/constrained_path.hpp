// One path from a source through all nodes to a sink, under time windows and precedences.
//
// Key: the nodes visited, tagged with the last. Resources: the cost and the time at which the last
// service starts; a path that is no dearer and no later can go on in every way that the other can.
// Without windows only the cost is compared, and for the makespan only the time.
//
// A child is dropped if some unvisited node can no longer be reached in time, even by the shortest
// path. Bound: the Lagrangian walk table, plus the multipliers that the unvisited nodes still owe.
#pragma once

#include "kernels/fine_unit.hpp"
#include "kernels/models/path/walk_bound.hpp"

namespace stagewise::detail {

template <class V>
struct ConstrainedPath {
  using Value = V;
  /// Without windows, `kTime` holds the phase of `ordered_walks`, which follows from the key.
  enum Cell : std::uint8_t { kObjective, kTime, kOwed, kCells };

  struct Arc {
    Value cost;
    int head;
  };
  /// The latest time at some node from which `node` can still be reached.
  struct Urgency {
    Value last_chance;
    int node;
  };

  int nodes;  ///< The source is node 0. The sink is the last, and has no bit in the key.
  bool timed;
  bool makespan;
  Table<Value> travel;
  Table<Value> earliest;
  Table<Value> latest;
  Table<int> first_arc;
  Table<Arc> arcs;
  Table<int> first_urgency;
  Table<Urgency> urgencies;  ///< For each node, by rising last chance.
  Table<Word> predecessors;
  WalkBound walks;
  OrderedWalkBound ordered_walks;
  Table<Value> multiplier;
  Value total_owed;
  int unit_bits;
  bool walks_by_position;

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    visit(travel, earliest, latest, first_arc, arcs, first_urgency, urgencies, predecessors,
          multiplier);
    walks.tables(visit);
    ordered_walks.tables(visit);
  }

  Shape shape() const {
    const int resources = timed && !makespan ? 2 : 1;
    int most_arcs = 1;
    for (int node = 0; node < nodes; ++node)
      most_arcs = std::max(most_arcs, first_arc[node + 1] - first_arc[node]);
    return {.item_bits = nodes - 1,
            .tag_bits = std::max(1, bits_for(nodes - 1)),
            .resources = resources,
            .payload = kCells - resources,
            .children = most_arcs,
            .stages = nodes - 1};
  }

  template <class LabelView>
  void root(const LabelView& label) const {
    label.add(0);
    label[kTime] = earliest[0];
    label[kObjective] = makespan ? earliest[0] : Value{0};
    label[kOwed] = total_owed;
  }

  STAGEWISE_HD std::int64_t arrival(std::int64_t time, Value cost, int node) const {
    return std::max<std::int64_t>(time + cost, earliest[node]);
  }

  template <class LabelView, class Out>
  STAGEWISE_HD void branch(const LabelView& label, Out& out) const {
    const int last = label.tag();
    for (int index = first_arc[last]; index < first_arc[last + 1]; ++index) {
      const Arc arc = arcs[index];
      const bool ends = arc.head == nodes - 1;
      if (ends ? out.depth != nodes - 2 : label.has(arc.head)) continue;
      // Without windows the position plays the part of time.
      const std::int64_t time = timed ? arrival(label[kTime], arc.cost, arc.head) : out.depth + 1;
      if (time > latest[arc.head]) continue;
      std::int64_t bound = makespan ? time : label[kObjective] + arc.cost;
      if (ends) {
        out.finish(arc.head, bound);
        continue;
      }
      if (!label.includes(predecessors, arc.head, nodes - 1) ||
          strands_a_node(label, arc.head, time))
        continue;
      if (walks.applies() || ordered_walks.applies()) {
        const std::int64_t rest =
            walks.applies() ? walks.rest(label, arc.head, walks_by_position ? out.depth + 1 : time)
                            : ordered_walks.rest(label, arc.head, out.depth + 1,
                                                 static_cast<int>(label[kTime]));
        bound += std::max<std::int64_t>(
            0, to_whole(rest + label[kOwed] - multiplier[arc.head], unit_bits));
      }
      out.child(arc.head, bound);
    }
  }

  template <class LabelView>
  STAGEWISE_HD void apply(const LabelView& label, int node, int /*depth*/) const {
    const Value cost = travel[label.tag() * nodes + node];
    if (timed) label[kTime] = static_cast<Value>(arrival(label[kTime], cost, node));
    if (ordered_walks.applies())
      label[kTime] =
          ordered_walks.next_phase[node * ordered_walks.phases + static_cast<int>(label[kTime])];
    label[kObjective] = makespan ? label[kTime] : label[kObjective] + cost;
    label[kOwed] -= multiplier[node];
    label.add(node);
    label.set_tag(node);
  }

 private:
  template <class LabelView>
  STAGEWISE_HD bool strands_a_node(const LabelView& label, int node, std::int64_t time) const {
    for (int index = first_urgency[node];
         index < first_urgency[node + 1] && urgencies[index].last_chance < time; ++index) {
      if (!label.has(urgencies[index].node)) return true;
    }
    return false;
  }
};

}  // namespace stagewise::detail
