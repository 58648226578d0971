#include "host/problems/routing/formulations/pool_formulation.hpp"

#include <fmt/format.h>

#include "host/support/random.hpp"
#include "kernels/models/routing/route_partition.hpp"

namespace stagewise::detail {
namespace {

/// Next comes the customer with the fewest routes that hold no earlier one. That keeps the choices
/// of each stage few, and settles neighbours together, so that labels meet.
Sequence order_of_customers(const RoutePool& pool, const std::vector<PoolDuals::Priced>& routes,
                            int customers) {
  std::vector<Sequence> routes_of(customers);
  for (const PoolDuals::Priced& own : routes)
    pool.for_each_customer(own.route,
                           [&](int customer) { routes_of[customer].push_back(own.route); });
  Numbers left(customers);
  std::ranges::transform(routes_of, left.begin(), size_of<Sequence>);
  std::vector<char> counted(pool.size());
  Sequence order;
  while (size_of(order) < customers) {
    order.push_back(static_cast<int>(std::ranges::min_element(left) - left.begin()));
    left[order.back()] = kInfinity;
    for (const int route : routes_of[order.back()]) {
      if (std::exchange(counted[route], 1) == 0)
        pool.for_each_customer(route, [&](int customer) { --left[customer]; });
    }
  }
  return order;
}

void append(Solution& whole, const Solution& part) {
  whole.routes.insert(whole.routes.end(), part.routes.begin(), part.routes.end());
  whole.vehicles.insert(whole.vehicles.end(), part.vehicles.begin(), part.vehicles.end());
  whole.choices.insert(whole.choices.end(), part.choices.begin(), part.choices.end());
}

}  // namespace

std::optional<Formulation> route_partition(const FleetTerms& terms,
                                           const std::shared_ptr<const RouteListing>& listing,
                                           const PoolDuals& duals) {
  const RoutePool& pool = listing->pool();
  const Sequence place = positions_in(order_of_customers(pool, duals.routes(), terms.customers));
  std::vector<std::vector<PoolDuals::Priced>> by_first(terms.customers);
  for (const PoolDuals::Priced& own : duals.routes()) {
    int first = terms.customers;
    pool.for_each_customer(own.route,
                           [&](int customer) { first = std::min(first, place[customer]); });
    by_first[first].push_back(own);
    if (by_first[first].size() >> kMoveBits != 0) return std::nullopt;
  }
  Sequence counts;
  Sequence scarce_as;
  for (const FleetData::Vehicle& vehicle : terms.vehicles) {
    scarce_as.push_back(vehicle.count < terms.customers ? size_of(counts) : -1);
    if (scarce_as.back() >= 0) counts.push_back(vehicle.count);
  }

  Sequence first_route{0};
  Sequence origins;
  std::vector<RoutePartition::Route> routes;
  std::vector<Word> sets(duals.routes().size() * pool.words);
  Word digest = 0;
  for (std::vector<PoolDuals::Priced>& list : by_first) {
    std::ranges::stable_sort(list, {}, &PoolDuals::Priced::reduced_cost);
    for (const auto& [route, reduced_cost] : list) {
      const RoutePool::Route& own = pool.routes[route];
      pool.for_each_customer(route, [&](int customer) {
        add_bit(&sets[routes.size() * pool.words], place[customer]);
        digest = Random(digest + customer).next();
      });
      digest = Random(digest + static_cast<Word>(own.cost) * 128 + own.type).next();
      routes.push_back({own.cost, reduced_cost, own.type < 0 ? -1 : scarce_as[own.type]});
      origins.push_back(route);
    }
    first_route.push_back(size_of(routes));
  }
  TableStore tables;
  const RoutePartition model{terms.customers,   size_of(counts),          duals.unit_bits(),
                             duals.objective(), tables.keep(first_route), tables.keep(routes),
                             tables.keep(sets), tables.keep(counts)};
  Formulation formulation =
      make_formulation(fmt::format("{}-{:016x}", kListedRoutesName, digest), model, tables);
  formulation.parent_cost = 50 + formulation.layout.shape.children / 8;
  formulation.decode = [listing, place, first_route, origins](const Sequence& moves) {
    Solution solution;
    std::vector<char> served(place.size());
    for (const int move : moves) {
      const int route = origins[first_route[std::ranges::find(served, 0) - served.begin()] + move];
      listing->pool().for_each_customer(route, [&](int customer) { served[place[customer]] = 1; });
      append(solution, listing->solution_of(listing->pool().routes[route]));
    }
    return solution;
  };
  return formulation;
}

}  // namespace stagewise::detail
