// Held–Karp labels, pruned by the penalised spanning tree of the unvisited cities (path_tree.hpp).
//
// The payload is the penalties. Each group takes a few subgradient steps from those of its best
// parent, once for the set, and hands the result to its children. Only arcs that survived the
// root's elimination are used; each tour within the limit consists of such arcs.
#pragma once

#include "kernels/models/tour/held_karp.hpp"
#include "kernels/models/tour/path_tree.hpp"

namespace stagewise::detail {

template <class V, bool kSymmetric>
struct BoundedTour : HeldKarp<V> {
  using Value = V;
  using HeldKarp<V>::cities;
  using HeldKarp<V>::start;
  static constexpr int kSides = kSymmetric ? 1 : 2;

  SparseGraph<Value> graph;
  Table<Value> root_penalty;
  int unit_bits;  ///< The finer unit is the distances' unit divided by two to this power.
  Value largest_penalty;
  int steps;  ///< Negative for no bound, which leaves the plain recurrence over the graph.
  Table<Word> waits_for;  ///< For each city, those that must come before it. May be empty.

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    visit(this->arriving, graph.first, graph.edges, root_penalty, waits_for);
  }

  Shape shape() const {
    Shape shape = HeldKarp<V>::shape();
    shape.payload = kSides * cities;
    shape.scratch = (PathTree<Value, Value*, kSymmetric>::kArrays + 2) * cities;
    return shape;
  }

  template <class LabelView>
  void root(const LabelView& label) const {
    HeldKarp<V>::root(label);
    for (int cell = 0; cell < kSides * cities; ++cell) label[1 + cell] = root_penalty[cell];
  }

  template <class GroupView, class Out>
  STAGEWISE_HD void branch(const GroupView& group, Out& out) const {
    using Tree = PathTree<Value, decltype(out.scratch), kSymmetric>;
    Tree tree{out.scratch, cities};
    const auto member_of = out.scratch + Tree::kArrays * cities;
    const auto child_bound = member_of + cities;
    const std::int64_t shortest = describe_remainder(group, tree, member_of);
    if (out.depth == cities - 2) {
      const int city = static_cast<int>(tree.members()[0]);
      if (tree.entry()[city] == Tree::kNone || tree.exit()[city] == Tree::kNone) return;
      const int member = static_cast<int>(member_of[city]);
      this->offer(
          out, city,
          {std::int64_t{group[member][0]} + this->distance(group[member].tag(), city), member});
      return;
    }
    const std::int64_t allowed = (out.limit - shortest) * (std::int64_t{1} << unit_bits);

    for (int index = 0; index < tree.size; ++index)
      child_bound[static_cast<int>(tree.members()[index])] = kSmallest<Value>;
    std::int64_t best = -Tree::kImpossible;
    for (int step = 0, stalled = 0; step <= steps && stalled < kPatience; ++step) {
      const auto relaxed = tree.relax(graph);
      if (relaxed.bound > allowed) return;
      stalled = relaxed.bound > best ? 0 : stalled + 1;
      if (stalled == 0) {
        best = relaxed.bound;
        tree.remember_penalties();
        bound_children(tree, relaxed, shortest, child_bound);
      }
      const std::int64_t gap = allowed + (std::int64_t{1} << unit_bits) - best;
      if (!tree.ascend(3 * gap >> (1 + stalled / 2), step == 0 ? 0 : kMomentum, largest_penalty))
        break;
    }

    for (int member = 0; steps >= 0 && member < group.size; ++member) {
      tree.for_each_penalty([&](int cell) { group[member][1 + cell] = tree.best_penalty()[cell]; });
    }
    group[0].for_each_missing(cities, [&](int city) {
      if (tree.entry()[city] == Tree::kNone) return;
      out.child(city, child_bound[city], static_cast<int>(member_of[city]));
    });
  }

 private:
  static constexpr int kPatience = 6;
  static constexpr int kMomentum = 7;

  /// Sets up the tree for the unvisited cities. Entries count from the group's shortest path, whose
  /// length is returned.
  template <class GroupView, class Tree, class Cells>
  STAGEWISE_HD std::int64_t describe_remainder(const GroupView& group, Tree& tree,
                                               Cells member_of) const {
    std::int64_t shortest = group[0][0];
    int guide = 0;
    for (int member = 1; member < group.size; ++member) {
      shortest = std::min<std::int64_t>(shortest, group[member][0]);
      if (group[member].bound() < group[guide].bound()) guide = member;
    }
    for (int city = 0; city < cities; ++city) {
      tree.key()[city] = Tree::kOutside;
      tree.parent()[city] = 0;
      tree.entry()[city] = tree.exit()[city] = Tree::kNone;
    }
    for (int cell = 0; cell < kSides * cities; ++cell)
      tree.penalty()[cell] = group[guide][1 + cell];
    group[0].for_each_missing(cities, [&](int city) { tree.members()[tree.size++] = city; });
    graph.for_each_edge(
        start, [&](const Edge<Value>& edge) { tree.exit()[edge.neighbour] = edge.inward; });
    for (int member = 0; member < group.size; ++member) {
      const std::int64_t behind = (group[member][0] - shortest) * (std::int64_t{1} << unit_bits);
      graph.for_each_edge(group[member].tag(), [&](const Edge<Value>& edge) {
        if (edge.outward == Tree::kNone || behind + edge.outward >= tree.entry()[edge.neighbour])
          return;
        if (waits_for.size > 0 && !group[0].includes(waits_for, edge.neighbour, cities)) return;
        tree.entry()[edge.neighbour] = static_cast<Value>(behind + edge.outward);
        member_of[edge.neighbour] = member;
      });
    }
    return shortest;
  }

  /// A child's bound is the relaxation with its city as the entry.
  template <class Tree, class Cells>
  STAGEWISE_HD void bound_children(const Tree& tree, const typename Tree::Relaxed& relaxed,
                                   std::int64_t shortest, Cells child_bound) const {
    for (int index = 0; index < tree.size; ++index) {
      const int city = static_cast<int>(tree.members()[index]);
      if (tree.entry()[city] == Tree::kNone) continue;
      const std::int64_t rest =
          relaxed.inside + tree.entry()[city] + tree.penalty()[city] + relaxed.exits.without(city);
      const auto bound = saturate<Value>(shortest - (-rest >> unit_bits));
      if (bound > child_bound[city]) child_bound[city] = bound;
    }
  }
};

}  // namespace stagewise::detail
