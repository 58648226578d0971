#pragma once

#include <span>

#include "host/support/lists.hpp"
#include "kernels/layout.hpp"

namespace stagewise::detail {

/// For each set of customers and type of vehicle, its cheapest route, if that may be in a solution
/// within some limit. It also lists the optional customers, alone or in their pairs, as left out.
struct RoutePool {
  struct Route {
    std::int64_t cost;
    std::int64_t bound;  ///< On the solutions that have it.
    Link link;           ///< Its last move, for `RouteListing::solution_of`.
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
    const Word* const own = set(route).data();
    for (int word = 0; word < words; ++word) {
      for (Word rest = own[word]; rest != 0; rest &= rest - 1)
        visit(word * kWordBits + lowest_bit(rest));
    }
  }
};

}  // namespace stagewise::detail
