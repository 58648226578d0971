#pragma once

#include "host/support/lists.hpp"

namespace stagewise::detail {

/// Floyd and Warshall's closure. Reachability tests use it, so they need no triangle inequality.
inline Matrix shortest_paths(Matrix lengths) {
  const int size = lengths.rows;
  for (int node = 0; node < size; ++node) lengths(node, node) = 0;
  for (int middle = 0; middle < size; ++middle) {
    for (int from = 0; from < size; ++from) {
      const std::int64_t first_leg = lengths(from, middle);
      const std::int64_t* const second_leg = &lengths(middle, 0);
      std::int64_t* const row = &lengths(from, 0);
      for (int to = 0; to < size; ++to) row[to] = std::min(row[to], first_leg + second_leg[to]);
    }
  }
  return lengths;
}

}  // namespace stagewise::detail
