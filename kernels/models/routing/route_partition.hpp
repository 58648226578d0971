// The cheapest partition of the customers into listed routes. A move takes a route that holds the
// first customer who is left, so each partition is met once.
//
// Key: the customers served. Resources: the cost, and the vehicles used of each type. Bound: the
// dual objective of host/problems/routing/bound/pool_duals.hpp plus the reduced costs of the
// routes so far, since none is negative.
#pragma once

#include "kernels/fine_unit.hpp"

namespace stagewise::detail {

struct RoutePartition {
  using Value = std::int64_t;

  struct Route {
    Value cost;
    Value reduced_cost;
    int type;  ///< Negative for customers who are left out, and where no type is scarce.
  };

  int customers;
  int types;
  int unit_bits;
  Value objective;
  Table<int> first_route;  ///< For each first customer, whose routes rise in reduced cost.
  Table<Route> routes;
  Table<Word> sets;
  Table<int> count;

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    visit(first_route, routes, sets, count);
  }

  Shape shape() const {
    int most = 1;
    for (int customer = 0; customer < customers; ++customer)
      most = std::max(most, first_route[customer + 1] - first_route[customer]);
    return {.item_bits = customers,
            .resources = 1 + types,
            .payload = 1,
            .children = most,
            .stages = customers};
  }

  template <class LabelView>
  void root(const LabelView& label) const {
    label[1 + types] = objective;
  }

  template <class LabelView, class Out>
  STAGEWISE_HD void branch(const LabelView& label, Out& out) const {
    const int words = words_for(customers);
    const int first = first_left(label);
    const Value spent = label[1 + types];
    const Value slack = to_fine(out.limit, unit_bits) - spent;
    for (int index = first_route[first];
         index < first_route[first + 1] && routes[index].reduced_cost <= slack; ++index) {
      Word shared = 0;
      Word left = 0;
      for (int word = 0; word < words; ++word) {
        shared |= sets[index * words + word] & label.key[word];
        left |= label.missing(word, customers) & ~sets[index * words + word];
      }
      if (shared != 0) continue;
      const Route route = routes[index];
      if (route.type >= 0 && label[1 + route.type] == count[route.type]) continue;
      const Value cost = label[0] + route.cost;
      if (left == 0) {
        out.finish(index - first_route[first], cost);
      } else {
        out.child(index - first_route[first],
                  std::max(cost, to_whole(spent + route.reduced_cost, unit_bits)));
      }
    }
  }

  template <class LabelView>
  STAGEWISE_HD void apply(const LabelView& label, int move, int /*depth*/) const {
    const int words = words_for(customers);
    const int index = first_route[first_left(label)] + move;
    const Route route = routes[index];
    for (int word = 0; word < words; ++word) label.key[word] |= sets[index * words + word];
    label[0] += route.cost;
    if (route.type >= 0) ++label[1 + route.type];
    label[1 + types] += route.reduced_cost;
  }

 private:
  template <class LabelView>
  STAGEWISE_HD int first_left(const LabelView& label) const {
    int word = 0;
    while (label.missing(word, customers) == 0) ++word;
    return word * kWordBits + lowest_bit(label.missing(word, customers));
  }
};

}  // namespace stagewise::detail
