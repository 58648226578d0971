#include "host/families/vehicle_routing/fleet_terms.hpp"

namespace stagewise::detail {
namespace {

constexpr int kRouteMemoryBits = 5;
constexpr Work kRouteFillEffort = 10 * kMillionUnits;

Features features_of(const FleetData& data, std::int64_t horizon) {
  using namespace feature;
  // Every field is named, so that a new one does not compile until it is considered here.
  const auto& [customers, sites, vehicles, cost, time, points, makespan, arcs] = data;
  Features features;
  const auto note = [&](Feature feature, bool present) {
    if (present) features.set(feature, true);
  };
  note(kLastArrival, makespan);
  note(kForbiddenArcs, !arcs.all());
  note(kMixedFleet, vehicles.size() > 1);
  for (const auto& [delivery, pickup, earliest, latest, service, picked_up_at] : sites) {
    note(kTimeWindows, latest < horizon);
    note(kServiceTimes, service > 0);
    note(kPickups, largest_of(pickup) > 0);
    note(kPairedLoads, picked_up_at >= 0);
  }
  for (const auto& [count, start, end, compartments, allowed] : vehicles) {
    note(kOneWayRoutes, start != end);
    note(kCompartments, compartments.size() > 1);
    note(kAllowedCustomers, !allowed.empty());
  }
  return features;
}

}  // namespace

std::int64_t room_of(const FleetData::Vehicle& vehicle, int dimension) {
  std::int64_t room = 0;
  for (const Numbers& capacity : vehicle.compartments) room += capacity[dimension];
  return room;
}

FleetTerms::FleetTerms(FleetData data)
    : FleetData(std::move(data)), delivered_at(customers, -1), largest_room(dimensions()) {
  const auto count = static_cast<long double>(sites.size());
  long double span = 2 * count * static_cast<long double>(largest_of(time.cells));
  long double load = 0;
  std::int64_t last_opening = 0;
  for (const Site& site : sites) {
    span += static_cast<long double>(site.service);
    last_opening = std::max(last_opening, site.earliest);
    load += static_cast<long double>(largest_of(site.delivery) + largest_of(site.pickup));
  }
  require_representable(4 * (span + static_cast<long double>(last_opening)), "a route's time");
  require_representable(8 * count * load, "the total load");
  require_representable(8 * count * static_cast<long double>(largest_of(cost.cells)),
                        "the total cost");
  horizon = static_cast<std::int64_t>(span) + last_opening;
  features = features_of(*this, horizon);
  timed = makespan || features.has(feature::kTimeWindows);
  // Where all loads are only collected, or only delivered, just their sum counts.
  for (int dimension = 0; dimension < dimensions(); ++dimension) {
    const bool collects = std::ranges::all_of(sites, [&](const Site& site) {
      return site.delivery[dimension] == 0 && site.pickup[dimension] >= 0;
    });
    for (Site& site : sites) {
      if (collects) std::swap(site.delivery[dimension], site.pickup[dimension]);
      has_pickups |= site.pickup[dimension] > 0;
    }
  }

  Numbers total(dimensions());
  for (int index = 0; index < size_of(sites); ++index) {
    Site& site = sites[index];
    site.latest = std::min(site.latest, horizon);
    for (int dimension = 0; dimension < dimensions(); ++dimension)
      total[dimension] +=
          site.delivery[dimension] + std::max<std::int64_t>(site.pickup[dimension], 0);
    if (site.picked_up_at < 0) continue;
    delivered_at[site.picked_up_at] = index;
    ++pairs;
  }
  for (Vehicle& vehicle : vehicles) {
    vehicle.count = std::min(vehicle.count, customers);
    fleet_size = std::min(customers, fleet_size + vehicle.count);
    most_compartments = std::max(most_compartments, size_of(vehicle.compartments));
    if (vehicle.allowed.empty()) vehicle.allowed.assign(customers, 1);
    for (int dimension = 0; dimension < dimensions(); ++dimension) {
      for (Numbers& capacity : vehicle.compartments)
        capacity[dimension] = std::min(capacity[dimension], total[dimension]);
      largest_room[dimension] = std::max(largest_room[dimension], room_of(vehicle, dimension));
    }
  }
}

Matrix FleetTerms::merged_costs() const {
  Matrix merged(customers + 1, customers + 1);
  for (int from = 0; from < customers; ++from) {
    std::copy_n(&cost(from, 0), customers, &merged(from, 0));
    merged(customers, from) = merged(from, customers) = kInfinity;
    for (const Vehicle& vehicle : vehicles) {
      merged(customers, from) = std::min(merged(customers, from), cost(vehicle.start, from));
      merged(from, customers) =
          std::min(merged(from, customers), vehicle.end < 0 ? 0 : cost(from, vehicle.end));
    }
  }
  return merged;
}

Numbers FleetTerms::amounts_of(int customer) const {
  const Site& site = sites[customer];
  Numbers amounts = site.delivery;
  const bool paired = site.picked_up_at >= 0 || delivered_at[customer] >= 0;
  for (const std::int64_t amount : site.pickup) amounts.push_back(paired ? 0 : amount);
  return amounts;
}

int FleetTerms::vehicles_for(const Numbers& amounts) const {
  std::int64_t needed = 1;
  for (std::size_t index = 0; index < amounts.size(); ++index) {
    needed = std::max(
        needed, divide_up(amounts[index],
                          std::max<std::int64_t>(largest_room[index % largest_room.size()], 1)));
  }
  return static_cast<int>(std::min<std::int64_t>(needed, customers + 1));
}

std::pair<Numbers, std::int64_t> FleetTerms::tightest_load() const {
  Matrix amounts(2 * dimensions(), customers);
  for (int customer = 0; customer < customers; ++customer) {
    const Numbers own = amounts_of(customer);
    for (int kind = 0; kind < amounts.rows; ++kind) amounts(kind, customer) = own[kind];
  }
  std::pair<Numbers, std::int64_t> tightest{Numbers(customers), 0};
  long double most = 0;
  for (int kind = 0; kind < amounts.rows; ++kind) {
    const Numbers load(&amounts(kind, 0), &amounts(kind, 0) + customers);
    const std::int64_t room = largest_room[kind % dimensions()];
    const long double needed =
        absolute_sum(load) / static_cast<long double>(std::max<std::int64_t>(room, 1));
    if (needed <= most) continue;
    most = needed;
    const Units unit = common_unit(load);
    tightest = {unit.down(load), unit.down(room)};
  }
  return tightest;
}

// Compares the customers that could be served within a window with those that fill a vehicle.
bool FleetTerms::has_narrow_windows() const {
  constexpr long double kPreferenceForTime = 2;
  std::int64_t last_return = 0;
  for (const Vehicle& vehicle : vehicles)
    last_return = std::max(last_return, vehicle.end < 0 ? horizon : sites[vehicle.end].latest);
  long double widths = 0;
  long double steps = 0;
  for (int node = 0; node < customers; ++node) {
    std::int64_t nearest = kInfinity;
    for (int next = 0; next < size_of(sites); ++next)
      nearest = std::min(nearest, next == node ? kInfinity : time(node, next));
    widths +=
        static_cast<long double>(std::min(sites[node].latest, last_return) - sites[node].earliest);
    steps += static_cast<long double>(sites[node].service + nearest);
  }
  const auto [load, room] = tightest_load();
  const long double on_route = customers * (sum_of(load) > room ? room / absolute_sum(load) : 1);
  return timed && widths < 0.9L * customers * static_cast<long double>(last_return) &&
         widths <= kPreferenceForTime * on_route * steps;
}

std::optional<WalkTable> FleetTerms::walk_table() const {
  const int depot = customers;
  WalkGraph by_time{
      depot,         depot, Matrix(depot + 1, depot + 1), Numbers(depot + 1), Numbers(depot + 1),
      merged_costs()};
  WalkGraph by_load = by_time;
  WalkGraph by_count = by_time;
  for (const Vehicle& vehicle : vehicles)
    by_time.high[depot] =
        std::max(by_time.high[depot], vehicle.end < 0 ? 2 * horizon : sites[vehicle.end].latest);
  const auto [load, room] = tightest_load();
  by_load.high.assign(depot + 1, room);
  by_count.high.assign(depot + 1, customers);
  for (int node = 0; node < depot; ++node) {
    by_time.low[node] = sites[node].earliest;
    by_time.high[node] = sites[node].latest;
    by_time.step(depot, node) = by_time.step(node, depot) = kInfinity;
    bool starts = false;
    bool ends = false;
    for (const Vehicle& vehicle : vehicles) {
      starts = starts || arcs.has(vehicle.start, node);
      ends = ends || vehicle.end < 0 || arcs.has(node, vehicle.end);
      by_time.step(depot, node) = std::min(
          by_time.step(depot, node), sites[vehicle.start].earliest + time(vehicle.start, node));
      by_time.step(node, depot) =
          std::min(by_time.step(node, depot),
                   sites[node].service + (vehicle.end < 0 ? 0 : time(node, vehicle.end)));
    }
    for (int from = 0; from <= depot; ++from) {
      by_load.step(from, node) = load[node];
      by_count.step(from, node) = 1;
      if (from < depot) by_time.step(from, node) = sites[from].service + time(from, node);
      const bool late =
          from < depot && sites[from].earliest + by_time.step(from, node) > sites[node].latest;
      const bool unpaired =
          from < depot ? sites[from].picked_up_at == node : sites[node].picked_up_at >= 0;
      if (late || unpaired || !(from < depot ? arcs.has(from, node) : starts))
        by_time.step(from, node) = by_load.step(from, node) = by_count.step(from, node) = -1;
    }
    if (delivered_at[node] >= 0 || !ends)
      by_time.step(node, depot) = by_load.step(node, depot) = by_count.step(node, depot) = -1;
  }
  std::vector<WalkGraph*> graphs{&by_load, &by_count};
  if (timed) graphs.insert(graphs.begin() + (has_narrow_windows() ? 0 : 1), &by_time);
  for (WalkGraph* graph : graphs) {
    WalkTable table(std::move(*graph), kRouteMemoryBits, kRouteFillEffort);
    if (table.usable()) return table;
  }
  return std::nullopt;
}

}  // namespace stagewise::detail
