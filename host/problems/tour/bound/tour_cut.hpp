#pragma once

#include "host/support/lists.hpp"

namespace stagewise::detail {

/// Sets of nodes whose boundaries every tour crosses at least `least()` times in all.
///
/// One set is a subtour constraint: a tour must enter and leave it. Otherwise it is a comb
/// (Chvátal; Grötschel and Padberg): a handle, and then an odd number t of disjoint teeth, each
/// with nodes in and out of the handle. A tooth is crossed four times or more, or else twice with
/// an edge inside it that crosses the handle. That makes 3t, and one more because every boundary is
/// crossed evenly.
struct TourCut {
  std::vector<Sequence> sets;

  int teeth() const { return size_of(sets) - 1; }
  int least() const { return teeth() == 0 ? 2 : 3 * teeth() + 1; }

  /// A hash that ignores the order of the sets and of their nodes.
  std::uint64_t hash() const;

  /// Whether the sets form a subtour constraint or a comb. The bounds rest on nothing else about
  /// the separation.
  bool is_valid(int nodes) const;
};

}  // namespace stagewise::detail
