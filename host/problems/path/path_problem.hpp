#pragma once

#include "host/problems/arcs.hpp"
#include "host/problems/precedences.hpp"
#include "host/problems/problem.hpp"

namespace stagewise::detail {

namespace feature {
inline constexpr Feature kReturn{"a return to the first node"};
}  // namespace feature

/// One vehicle that leaves the first node and visits all others, under time windows, precedences or
/// both.
struct ConstrainedTourData {
  Matrix travel;     ///< The cost of each arc, and its time.
  Numbers earliest;  ///< Empty without time windows.
  Numbers latest;
  Precedences precedences;
  bool closed = true;     ///< The path returns to the first node; else it ends at the last.
  bool makespan = false;  ///< Minimise the time of the final arrival, not the cost.
  Arcs arcs;
  std::vector<Point> points;  ///< For drawing; may be empty.
};

Features features_of(const ConstrainedTourData& data);

std::unique_ptr<Problem> make_constrained_tour(ConstrainedTourData data);

}  // namespace stagewise::detail
