// Reachability tests use these, so they need no triangle inequality.
#pragma once

#include "host/support/lists.hpp"
#include "host/support/stop.hpp"

namespace stagewise::detail {

/// Floyd and Warshall's closure. If it is stopped, all are zero, which no path is shorter than.
inline Matrix shortest_paths(Matrix lengths, const Stop& stop) {
  const int size = lengths.rows;
  for (int node = 0; node < size; ++node) lengths(node, node) = 0;
  for (int middle = 0; middle < size; ++middle) {
    if (middle % 16 == 15 && stop.requested()) return {size, size};
    for (int from = 0; from < size; ++from) {
      const std::int64_t first_leg = lengths(from, middle);
      const std::int64_t* const second_leg = &lengths(middle, 0);
      std::int64_t* const row = &lengths(from, 0);
      for (int to = 0; to < size; ++to) row[to] = std::min(row[to], first_leg + second_leg[to]);
    }
  }
  return lengths;
}

template <class Length>
struct ShortestPaths {
  std::vector<Length> length;
  Sequence previous;  ///< Negative for the source.
};

/// Dijkstra's method on a complete graph, with `arc(from, to)` as the lengths.
template <class Arc, class Length = std::invoke_result_t<Arc, int, int>>
ShortestPaths<Length> shortest_paths_from(int source, int size, Arc&& arc) {
  ShortestPaths<Length> tree{std::vector<Length>(size), Sequence(size, source)};
  Sequence open = identity(size);
  std::erase(open, source);
  tree.previous[source] = -1;
  for (const int node : open) tree.length[node] = arc(source, node);
  while (!open.empty()) {
    std::iter_swap(std::ranges::min_element(open, {}, [&](int node) { return tree.length[node]; }),
                   open.end() - 1);
    const int nearest = open.back();
    open.pop_back();
    for (const int node : open) {
      const Length length = tree.length[nearest] + arc(nearest, node);
      if (length >= tree.length[node]) continue;
      tree.length[node] = length;
      tree.previous[node] = nearest;
    }
  }
  return tree;
}

}  // namespace stagewise::detail
