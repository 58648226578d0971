// A tour is a spanning tree and one more edge, and a penalty on a city adds the same to every tour.
// Root the tree at city 0. An edge to a parent that is not a listed neighbour is at least the
// child's `beyond`, plus its penalty and the least penalty. An edge of that cost to city 0 can take
// its place, so the cheapest tree on the listed edges and those ones is a relaxation.
#include "host/problems/tour/bound/neighbour_bound.hpp"

#include "host/methods/disjoint_sets.hpp"
#include "host/problems/tour/bound/tour_duals.hpp"

namespace stagewise::detail {
namespace {

struct TreeEdge {
  std::int64_t cost;
  std::int64_t length;
  int one;
  int other;  ///< -1 for the stand-in to city 0.
};

std::vector<TreeEdge> tree_edges(const NearCities& neighbours, FineUnit unit) {
  std::vector<TreeEdge> edges;
  for (int city = 0; city < size_of(neighbours.nearest); ++city) {
    edges.push_back({0, unit.of(neighbours.beyond[city]), city, -1});
    for (const auto& [length, other] : neighbours.nearest[city]) {
      const std::vector<Neighbour>& theirs = neighbours.nearest[other];
      if (city < other || std::ranges::find(theirs, Neighbour{length, city}) == theirs.end())
        edges.push_back({0, unit.of(length), city, other});
    }
  }
  return edges;
}

/// Every city is left once.
std::int64_t cheapest_departures(const NearCities& neighbours) {
  std::int64_t total = 0;
  for (std::size_t city = 0; city < neighbours.nearest.size(); ++city) {
    const std::vector<Neighbour>& list = neighbours.nearest[city];
    total += std::min(neighbours.beyond[city], list.empty() ? kInfinity : list[0].length);
  }
  return total;
}

}  // namespace

NeighbourBound bound_by_neighbours(const Distances& distances, const NearCities& neighbours,
                                   int steps, const Stop& stop) {
  const int cities = distances.size();
  NeighbourBound result{cheapest_departures(neighbours), 10 * Work{cities}};
  if (!distances.symmetric() || stop.requested()) return result;
  const FineUnit unit = FineUnit::reaching(distances.longest());
  std::vector<TreeEdge> edges = tree_edges(neighbours, unit);
  Numbers reaches = neighbours.beyond;
  for (std::int64_t& reach : reaches) reach = std::max<std::int64_t>(0, unit.of(reach));
  const std::int64_t least_penalty =
      -reaches[sorted_by(cities, [&](int city) { return reaches[city]; })[cities / 2]] / 3;
  Numbers penalties(cities);
  std::vector<double> directions(cities);
  double stride = 0.04;
  for (int step = 0; step < steps && !stop.requested(); ++step, stride *= 1 - 3.0 / steps) {
    for (TreeEdge& edge : edges)
      edge.cost = edge.length + penalties[edge.one] +
                  (edge.other < 0 ? least_penalty : penalties[edge.other]);
    std::ranges::sort(
        edges, {}, [](const TreeEdge& edge) { return std::tie(edge.cost, edge.one, edge.other); });
    std::int64_t total = edges[0].cost - 2 * sum_of(penalties);
    Sequence degrees(cities);
    DisjointSets joined(cities);
    for (const TreeEdge& edge : edges) {
      if (!joined.unite(edge.one, std::max(0, edge.other))) continue;
      total += edge.cost;
      ++degrees[edge.one];
      if (edge.other >= 0) ++degrees[edge.other];
    }
    result.bound = std::max(result.bound, unit.whole(total));
    result.work += 70 * Work{size_of(edges)};
    for (int city = 0; city < cities; ++city) {
      directions[city] = 0.4 * directions[city] + std::min(degrees[city] - 2, 3);
      const auto change =
          static_cast<std::int64_t>(stride * directions[city] * static_cast<double>(reaches[city]));
      penalties[city] = std::clamp(penalties[city] + change, least_penalty, FineUnit::kMost);
    }
  }
  return result;
}

}  // namespace stagewise::detail
