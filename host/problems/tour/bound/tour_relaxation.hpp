// The root of the bounded search: Held–Karp penalties, and the arcs that a tour within a limit may
// use.
#pragma once

#include "host/problems/arcs.hpp"
#include "host/problems/distances.hpp"
#include "kernels/fine_unit.hpp"
#include "kernels/models/tour/path_tree.hpp"

namespace stagewise::detail {

class TourRelaxation {
 public:
  /// For three or more cities.
  TourRelaxation(const Distances& distances, const Arcs& arcs);

  /// Raises the bound for about `budget`, and removes arcs that no tour of at most `limit` uses.
  /// Later calls must not have a higher limit. `afresh` starts over with long steps. Returns the
  /// work done.
  Work tighten(std::int64_t limit, Work budget, const Stop& stop, bool afresh = false);

  /// A lower bound on the tours within all the limits given so far.
  std::int64_t bound() const { return to_whole(bound_, unit_bits); }

  int unit_bits = 0;
  std::int64_t largest_penalty = 0;
  Numbers penalty;
  Sequence first_edge;
  std::vector<Edge<std::int64_t>> edges;

 private:
  template <bool kSymmetric>
  class Ascent;

  const Distances* distances_;
  std::int64_t bound_ = -kInfinity;  ///< In the finer unit.
  bool fresh_ = true;
};

}  // namespace stagewise::detail
