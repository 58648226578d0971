#include "host/problems/tour/heuristic/crossover.hpp"

#include <map>

#include "host/methods/disjoint_sets.hpp"
#include "host/problems/tour/heuristic/lin_kernighan.hpp"
#include "host/problems/tour/tour_graph.hpp"

namespace stagewise::detail {

Sequence recombine(const Distances& distances, Sequence one, Sequence other) {
  if (cycle_length(distances, other) < cycle_length(distances, one)) one.swap(other);
  const Arcs all_arcs;
  const TourGraph graph(distances, all_arcs, {}, !distances.symmetric());
  std::array<std::vector<NodePair>, 2> edges;
  std::array<PathSet, 2> tours{graph.fixed_paths(), graph.fixed_paths()};
  for (int side = 0; side < 2; ++side) {
    const Sequence& cycle = side == 0 ? one : other;
    for (std::size_t place = 0; place < cycle.size(); ++place) {
      const auto [from, to] =
          edges[side].emplace_back(graph.edge(cycle[place], cycle[(place + 1) % cycle.size()]));
      tours[side].add(from, to);
    }
  }
  DisjointSets parts(graph.size());
  PathSet common = graph.fixed_paths();
  for (int side = 0; side < 2; ++side) {
    std::erase_if(edges[side], [&](const NodePair& edge) {
      const bool shared = tours[1 - side].has(edge.first, edge.second);
      if (shared && side == 0) common.add(edge.first, edge.second);
      if (!shared) parts.unite(edge.first, edge.second);
      return shared;
    });
  }
  std::map<int, std::int64_t> gains;
  for (int side = 0; side < 2; ++side) {
    for (const auto& [from, to] : edges[side])
      gains[parts.find(from)] += (1 - 2 * side) * graph.length(from, to);
  }

  Sequence side_of(graph.size());
  for (const auto& [part, gain] : gains) {
    if (gain <= 0) continue;
    side_of[part] = 1;
    PathSet child = common;
    for (int side = 0; side < 2; ++side) {
      for (const auto& [from, to] : edges[side]) {
        if (side_of[parts.find(from)] == side && child.admits(from, to)) child.add(from, to);
      }
    }
    side_of[part] = child.edges() == graph.size() ? 1 : 0;
    if (side_of[part] == 1) one = graph.cities_of(child);
  }
  return one;
}

}  // namespace stagewise::detail
