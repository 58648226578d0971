#include "host/families/vehicle_routing/checker.hpp"

#include <fmt/format.h>

#include "host/support/errors.hpp"

namespace stagewise::detail {
namespace {

int type_of(const FleetData& data, const Solution& solution, std::size_t route) {
  if (solution.vehicles.empty() && data.vehicles.size() == 1) return 0;
  if (solution.vehicles.size() != solution.routes.size() || solution.vehicles[route] < 0 ||
      solution.vehicles[route] >= size_of(data.vehicles)) {
    throw InvalidSolution(fmt::format("route {} has no vehicle type of the fleet", route + 1));
  }
  return solution.vehicles[route];
}

/// The vehicle leaves with all its deliveries; the load is checked then and after every stop.
void check_loads(const FleetData& data, const FleetData::Vehicle& vehicle, const Sequence& stops,
                 const Sequence& compartments, std::size_t route) {
  const auto fail = [&](const std::string& cause) {
    throw InvalidSolution(fmt::format("route {} {}", route + 1, cause));
  };
  if (compartments.size() != stops.size()) fail("needs one compartment for each customer");
  std::vector<Numbers> load(vehicle.compartments.size(), Numbers(data.dimensions()));
  const auto change = [&](int compartment, const Numbers& amounts, int sign) {
    for (int dimension = 0; dimension < data.dimensions(); ++dimension) {
      load[compartment][dimension] += sign * amounts[dimension];
      if (load[compartment][dimension] > vehicle.compartments[compartment][dimension])
        fail("is over its capacity");
    }
  };
  for (std::size_t place = 0; place < stops.size(); ++place) {
    if (compartments[place] < 0 || compartments[place] >= size_of(load))
      fail("uses a compartment that its vehicle lacks");
    change(compartments[place], data.sites[stops[place]].delivery, 1);
  }
  for (std::size_t place = 0; place < stops.size(); ++place) {
    const FleetData::Site& site = data.sites[stops[place]];
    if (site.picked_up_at >= 0) {
      const std::size_t pickup =
          std::find(stops.begin(), stops.end(), site.picked_up_at) - stops.begin();
      if (pickup > place || compartments[pickup] != compartments[place]) {
        fail(fmt::format("delivers to customer {} what it has not picked up at {}",
                         stops[place] + 1, site.picked_up_at + 1));
      }
    }
    change(compartments[place], site.delivery, -1);
    change(compartments[place], site.pickup, 1);
  }
}

}  // namespace

std::int64_t check_route(const FleetData& data, const Solution& solution, std::size_t route) {
  const FleetData::Vehicle& vehicle = data.vehicles[type_of(data, solution, route)];
  Sequence stops = solution.routes[route];
  if (stops.empty()) return 0;
  check_loads(data, vehicle, stops,
              route < solution.choices.size() ? solution.choices[route] : Sequence(stops.size()),
              route);
  if (vehicle.end >= 0) stops.push_back(vehicle.end);
  const auto name_of = [&](int stop) {
    return stop < data.customers ? fmt::format("customer {}", stop + 1) : "its depot";
  };
  int here = vehicle.start;
  std::int64_t cost = 0;
  std::int64_t time = data.sites[here].earliest;
  for (const int stop : stops) {
    const FleetData::Site& site = data.sites[stop];
    const bool customer = stop < data.customers;
    if (customer && !vehicle.allowed.empty() && vehicle.allowed[stop] == 0) {
      throw InvalidSolution(
          fmt::format("the vehicle of route {} may not serve customer {}", route + 1, stop + 1));
    }
    if (!data.arcs.has(here, stop)) {
      throw InvalidSolution(
          fmt::format("route {} takes a forbidden arc to {}", route + 1, name_of(stop)));
    }
    cost += data.cost(here, stop);
    time = std::max(time + data.time(here, stop), customer ? site.earliest : 0);
    if (time > site.latest) {
      throw InvalidSolution(fmt::format("route {} is late at {}", route + 1, name_of(stop)));
    }
    time += site.service;
    here = stop;
  }
  return data.makespan ? time : cost;
}

std::int64_t check_routes(const FleetData& data, const Solution& solution) {
  Sequence served;
  for (const Sequence& route : solution.routes)
    served.insert(served.end(), route.begin(), route.end());
  require_permutation(served, data.customers, "customer");
  Sequence used(data.vehicles.size());
  std::int64_t value = 0;
  for (std::size_t route = 0; route < solution.routes.size(); ++route) {
    const int type = type_of(data, solution, route);
    if (!solution.routes[route].empty() && ++used[type] > data.vehicles[type].count) {
      throw InvalidSolution(
          fmt::format("more than the {} vehicles{} are used", data.vehicles[type].count,
                      used.size() > 1 ? fmt::format(" of type {}", type + 1) : ""));
    }
    const std::int64_t own = check_route(data, solution, route);
    value = data.makespan ? std::max(value, own) : value + own;
  }
  return value;
}

}  // namespace stagewise::detail
