#pragma once

#include "host/methods/word_sets.hpp"
#include "host/support/lists.hpp"
#include "kernels/layout.hpp"

namespace stagewise::detail {

/// For each set of customers and type of vehicle, its cheapest route, if that may be in a solution
/// within some limit. It also lists the optional customers, alone or in their pairs, as left out.
struct RoutePool {
  struct Route {
    std::int64_t cost;
    std::int64_t bound;  ///< On the solutions that have this route.
    Link link;           ///< The route's last move, for `RouteListing::solution_of`.
    int depth;
    int type;  ///< Negative for customers who are left out.
  };

  int words = 0;
  std::vector<Route> routes;
  std::vector<Word> sets;

  int size() const { return size_of(routes); }
  std::span<const Word> set(int route) const {
    return std::span(sets).subspan(static_cast<std::size_t>(route) * words, words);
  }

  template <class Visit>
  void for_each_customer(int route, Visit visit) const {
    for_each_bit(set(route), visit);
  }
};

}  // namespace stagewise::detail
