#pragma once

#include "host/problems/arcs.hpp"
#include "host/problems/distances.hpp"

namespace stagewise::detail {

struct TourData {
  Distances distances;
  std::vector<Point> points;  ///< For drawing; may be empty.
  /// Pairs that must be neighbours; in this order if the edges are directed or the distances
  /// asymmetric.
  std::vector<std::pair<int, int>> fixed_edges;
  bool directed_edges = false;
  bool open = false;  ///< A path, not a cycle.
  int first = -1;     ///< The first city, or negative if that is free.
  int last = -1;      ///< The last city of an open path, or negative if that is free.
  Arcs arcs;
};

std::unique_ptr<Problem> make_tsp(TourData data);

}  // namespace stagewise::detail
