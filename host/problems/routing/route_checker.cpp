#include "host/problems/routing/route_checker.hpp"

#include <fmt/format.h>

#include "host/problems/routing/load_check.hpp"
#include "host/problems/routing/time_check.hpp"
#include "host/support/errors.hpp"

namespace stagewise::detail {
namespace {

template <class Check>
void in_route(std::size_t route, const Check& check) {
  try {
    check();
  } catch (const InvalidSolution& fault) {
    throw InvalidSolution(fmt::format("route {} {}", route + 1, fault.what()));
  }
}

/// For each customer, its route or -1.
Sequence routes_of_customers(const FleetData& data, const Solution& solution) {
  Sequence route_of(data.customers, -1);
  for (int route = 0; route < size_of(solution.routes); ++route) {
    for (const int stop : solution.routes[route]) {
      if (stop >= data.customers || stop < data.customers - size_of(data.sites))
        throw InvalidSolution(fmt::format("there is no customer {}", stop + 1));
      if (stop >= 0 && std::exchange(route_of[stop], route) >= 0)
        throw InvalidSolution(fmt::format("customer {} appears twice", stop + 1));
    }
  }
  return route_of;
}

/// Lists the route's sites, and adds up its distance.
Itinerary follow(const FleetData& data, const FleetData::Vehicle& vehicle, const Sequence& stops) {
  Itinerary itinerary;
  itinerary.visits.push_back({vehicle.start});
  const auto go = [&](int site) {
    const int here = itinerary.visits.back().site;
    if (!data.arcs.has(here, site))
      throw InvalidSolution(
          "takes a forbidden arc to " +
          (site < data.customers ? fmt::format("customer {}", site + 1) : "its depot"));
    itinerary.distance += data.cost(here, site);
    itinerary.visits.push_back({site});
  };
  int trips = 1;
  for (int place = 0; place < size_of(stops); ++place) {
    const int site = data.site_of(stops[place]);
    if (stops[place] >= 0) {
      if (!vehicle.allowed.empty() && vehicle.allowed[site] == 0)
        throw InvalidSolution(
            fmt::format("has a vehicle that may not serve customer {}", site + 1));
    } else if (std::ranges::count(vehicle.reloads_at, site) == 0) {
      throw InvalidSolution("reloads where its vehicle may not");
    } else if (place == 0 || place + 1 == size_of(stops) || stops[place - 1] < 0) {
      throw InvalidSolution("has a trip without a customer");
    } else if (++trips > vehicle.trips) {
      throw InvalidSolution(fmt::format("makes more than {} trips", vehicle.trips));
    }
    go(site);
  }
  if (vehicle.end >= 0) go(vehicle.end);
  return itinerary;
}

std::vector<Pause> pauses_of(const FleetData& data, const Solution& solution, std::size_t route,
                             const PauseAdvice& advice) {
  std::vector<Pause> pauses;
  if (route < solution.maintenances.size()) {
    const Numbers& listed = solution.maintenances[route];
    for (std::size_t index = 0; index + 2 < listed.size(); index += 3)
      pauses.push_back({static_cast<int>(listed[index]), listed[index + 1], listed[index + 2]});
  }
  if (data.hours == FleetData::Hours{}) {
    if (!pauses.empty())
      throw InvalidSolution("lists breaks, but the instance has no driving hours");
  } else if (solution.maintenances.empty()) {
    Sequence sites = solution.routes[route];
    for (int& stop : sites) stop = data.site_of(stop);
    const auto advised = advice(type_of(data, solution, route), sites);
    if (!advised) throw InvalidSolution("cannot keep its windows and the driving hours");
    pauses = *advised;
  }
  return pauses;
}

/// Puts off the later stop of each link until all hold. Each round settles one more at least.
void check_all_times(const FleetData& data, const Solution& solution,
                     std::vector<Itinerary>& itineraries) {
  Numbers ready;
  for (const FleetData::Site& site : data.sites) ready.push_back(site.earliest);
  for (std::size_t round = 0; round <= data.links.size(); ++round) {
    std::vector<const Itinerary::Visit*> visit_at(data.sites.size());
    for (std::size_t route = 0; route < itineraries.size(); ++route) {
      if (itineraries[route].visits.empty()) continue;
      const FleetData::Vehicle& vehicle = data.vehicles[type_of(data, solution, route)];
      in_route(route, [&] { check_times(data, vehicle, ready, itineraries[route]); });
      for (const Itinerary::Visit& visit : itineraries[route].visits) visit_at[visit.site] = &visit;
    }
    bool settled = true;
    for (const auto& [before, after, lag] : data.links) {
      if (visit_at[before] == nullptr || visit_at[after] == nullptr) continue;
      ready[after] = std::max(ready[after], visit_at[before]->departure + lag);
      settled = settled && visit_at[after]->start >= ready[after];
    }
    if (settled) return;
  }
  throw InvalidSolution("the links make some stops wait for each other for ever");
}

}  // namespace

int type_of(const FleetData& data, const Solution& solution, std::size_t route) {
  if (solution.vehicles.empty() && data.vehicles.size() == 1) return 0;
  if (solution.vehicles.empty() && solution.routes.size() == data.listed_types.size())
    return data.listed_types[route];
  if (solution.vehicles.size() != solution.routes.size() || solution.vehicles[route] < 0 ||
      solution.vehicles[route] >= size_of(data.vehicles)) {
    throw InvalidSolution(fmt::format("route {} has no vehicle type of the fleet", route + 1));
  }
  return solution.vehicles[route];
}

CheckedRoutes check_some_routes(const FleetData& data, const Solution& solution,
                                const PauseAdvice& advice) {
  const Sequence route_of = routes_of_customers(data, solution);
  CheckedRoutes checked;
  for (int customer = 0; customer < data.customers; ++customer) {
    const int pickup = data.sites[customer].picked_up_at;
    if (route_of[customer] >= 0) continue;
    checked.left_out.push_back(customer);
    if (pickup >= 0 && route_of[pickup] >= 0)
      throw InvalidSolution(
          fmt::format("customer {} is missing, for whom {} has a load", customer + 1, pickup + 1));
  }
  Sequence used(data.vehicles.size());
  Numbers drawn(data.dimensions());
  checked.itineraries.resize(solution.routes.size());
  for (std::size_t route = 0; route < solution.routes.size(); ++route) {
    const Sequence& stops = solution.routes[route];
    if (stops.empty()) continue;
    const int type = type_of(data, solution, route);
    const FleetData::Vehicle& vehicle = data.vehicles[type];
    if (++used[type] > vehicle.count) {
      throw InvalidSolution(
          fmt::format("more than the {} vehicles{} are used", vehicle.count,
                      used.size() > 1 ? fmt::format(" of type {}", type + 1) : ""));
    }
    Itinerary& itinerary = checked.itineraries[route];
    in_route(route, [&] {
      itinerary = follow(data, vehicle, stops);
      const Sequence compartments =
          route < solution.choices.size() ? solution.choices[route] : Sequence(stops.size());
      if (compartments.size() != stops.size())
        throw InvalidSolution("needs one compartment for each stop");
      check_loads(data, type, compartments, itinerary.visits, drawn);
      itinerary.pauses = pauses_of(data, solution, route, advice);
    });
    if (!data.makespan) checked.value += vehicle.fixed_cost + vehicle.rate * itinerary.distance;
    itinerary.distance *= data.cost_unit;
  }
  if (!data.stock.empty() && !std::ranges::equal(drawn, data.stock, std::less_equal()))
    throw InvalidSolution("the routes take more from the depots than is in stock");
  check_all_times(data, solution, checked.itineraries);
  for (const Itinerary& itinerary : checked.itineraries) {
    if (data.makespan && !itinerary.visits.empty())
      checked.value = std::max(checked.value, itinerary.visits.back().departure);
  }
  return checked;
}

CheckedRoutes check_routes(const FleetData& data, const Solution& solution,
                           const PauseAdvice& advice) {
  const Sequence route_of = routes_of_customers(data, solution);
  std::int64_t missed = 0;
  for (int customer = 0; customer < data.customers; ++customer) {
    if (route_of[customer] >= 0) continue;
    if (data.sites[customer].prize < 0)
      throw InvalidSolution(fmt::format("customer {} is missing", customer + 1));
    missed += data.sites[customer].prize;
  }
  CheckedRoutes checked = check_some_routes(data, solution, advice);
  checked.value += missed;
  return checked;
}

}  // namespace stagewise::detail
