#include "tests/support/fleets.hpp"

#include <map>

#include "host/problems/distances.hpp"
#include "host/problems/routing/pause_plan.hpp"

namespace stagewise::detail {
namespace {

FleetData::Vehicle random_vehicle(const Draw& draw, const FleetData& data, int depots,
                                  bool varied) {
  Random& random = draw.random;
  FleetData::Vehicle vehicle;
  vehicle.count = 1 + random.below(data.customers + 1);
  vehicle.start = data.customers + random.below(depots);
  vehicle.end = varied && random.below(4) == 0 ? -1 : data.customers + random.below(depots);
  vehicle.compartments.resize(varied && data.customers < 6 && random.below(4) == 0 ? 2 : 1);
  for (Numbers& capacity : vehicle.compartments) {
    for (const std::int64_t extra : draw.list(data.dimensions()))
      capacity.push_back(extra + draw.most * draw.scale * 3 / 4);
  }
  for (int customer = 0, restricted = varied ? random.below(4) : 1;
       restricted == 0 && customer < data.customers; ++customer) {
    vehicle.allowed.push_back(random.below(5) == 0 ? 0 : 1);
  }
  return vehicle;
}

void add_trips(const Draw& draw, FleetData& data) {
  for (FleetData::Vehicle& vehicle : data.vehicles) {
    vehicle.count = 1 + draw.random.below(2);
    vehicle.trips = 1 + draw.random.below(4);
    vehicle.reload_time = draw() / 2;
    for (int depot = data.customers; vehicle.trips > 1 && depot < size_of(data.sites); ++depot) {
      if (depot == vehicle.start || draw.random.below(3) == 0) vehicle.reloads_at.push_back(depot);
    }
  }
}

void add_layers(const Draw& draw, FleetData& data, int periods) {
  for (int period = 1; period < periods; ++period)
    data.period_ends.push_back(largest_of(data.period_ends) + 1 + draw());
  const int sites = size_of(data.sites);
  data.layers = draw.matrix(sites * periods * size_of(data.vehicles), sites);
  for (int type = 0; type < size_of(data.vehicles); ++type)
    data.vehicles[type].first_layer = type * periods;
  std::ranges::fill(data.time.cells, kInfinity);
  for (int row = 0; row < data.layers.rows; ++row) {
    data.layers(row, row % sites) = 0;
    for (int to = 0; to < sites; ++to)
      data.time(row % sites, to) = std::min(data.time(row % sites, to), data.layers(row, to));
  }
  if (data.layers.rows == sites) data.layers = {};
}

void add_prizes(const Draw& draw, FleetData& data) {
  for (int customer = 0; customer < data.customers; ++customer) {
    FleetData::Site& site = data.sites[customer];
    if (site.picked_up_at >= 0 ? data.sites[site.picked_up_at].prize >= 0
                               : draw.random.below(3) > 0)
      site.prize = draw.up_to(2);
  }
}

}  // namespace

FleetData random_fleet(const Draw& draw, int customers, bool varied) {
  Random& random = draw.random;
  const auto sometimes = [&] { return varied && random.below(3) == 0; };
  const int depots = sometimes() ? 2 : 1;
  const int dimensions = sometimes() ? 2 * random.below(2) : 1;
  const bool windows = sometimes();
  const bool pickups = sometimes();
  FleetData data;
  data.customers = customers;
  for (int site = 0; site < customers + depots; ++site) {
    const bool customer = site < customers;
    FleetData::Site& added = data.sites.emplace_back();
    added.delivery = customer ? draw.list(dimensions) : Numbers(dimensions);
    added.pickup = customer && pickups ? draw.list(dimensions) : Numbers(dimensions);
    if (!windows) continue;
    added.earliest = draw.up_to(2) / (customer ? 1 : 4);
    added.latest = added.earliest + draw.up_to(3) + draw.most * draw.scale * (customer ? 1 : 8) / 2;
    added.service = customer ? draw() / 2 : 0;
  }
  for (int pickup = 0; pickups && pickup + 1 < customers && random.below(2) == 0; pickup += 2) {
    data.sites[pickup + 1].picked_up_at = pickup;
    for (int dimension = 0; dimension < dimensions; ++dimension)
      data.sites[pickup + 1].pickup[dimension] = -data.sites[pickup].pickup[dimension];
  }
  data.cost = Distances(draw.matrix(customers + depots, customers + depots)).to_matrix();
  data.time = sometimes()
                  ? Distances(draw.matrix(customers + depots, customers + depots)).to_matrix()
                  : data.cost;
  data.makespan = varied && random.below(6) == 0;
  for (int types = sometimes() ? 2 : 1; types > 0; --types)
    data.vehicles.push_back(random_vehicle(draw, data, depots, varied));
  return data;
}

void add_links(const Draw& draw, FleetData& data) {
  for (int count = 1 + draw.random.below(4); data.customers > 1 && count > 0; --count) {
    const int before = draw.random.below(data.customers);
    const int after = (before + 1 + draw.random.below(data.customers - 1)) % data.customers;
    data.links.push_back({before, after, draw() / 2});
  }
}

void add_redistribution(const Draw& draw, FleetData& data, bool with_stock) {
  data.redistributes = true;
  const int kinds = 1 + draw.random.below(2);
  data.shares_room = kinds > 1 && draw.random.below(2) == 0;
  for (int index = 0; index < size_of(data.sites); ++index) {
    FleetData::Site& site = data.sites[index];
    site.picked_up_at = -1;
    site.compartments.clear();
    site.delivery = site.pickup = Numbers(kinds);
    for (int kind = 0; index < data.customers && kind < kinds; ++kind)
      (draw.random.below(2) == 0 ? site.delivery : site.pickup)[kind] = draw();
  }
  for (FleetData::Vehicle& vehicle : data.vehicles) {
    vehicle.compartments = {draw.list(kinds)};
    for (std::int64_t& room : vehicle.compartments[0]) room += draw.most * draw.scale * 3 / 4;
  }
  if (with_stock) data.stock = draw.list(kinds, 2);
}

FleetData::Hours random_hours(const Draw& draw) {
  const auto limit = [&](std::int64_t halves) {
    return draw.random.below(3) == 0 ? kInfinity
                                     : draw() + divide_up(halves * draw.most * draw.scale, 2);
  };
  FleetData::Hours hours{limit(1), limit(2), limit(2), limit(3)};
  if (draw.random.below(5) > 0) hours.short_break = 1 + draw() / 2;
  if (draw.random.below(3) > 0) hours.rest = 2 + draw.most * draw.scale / 2 + draw() / 2;
  return hours;
}

void add_rare_rules(const Draw& draw, FleetData& data, bool couples) {
  Random& random = draw.random;
  const auto sometimes = [&] { return random.below(3) == 0; };
  if (data.customers < 5 && sometimes()) add_trips(draw, data);
  if (sometimes()) add_redistribution(draw, data, couples && random.below(2) == 0);
  const int clock = random.below(5);
  if (clock == 0) data.hours = random_hours(draw);
  if (clock == 1 || sometimes()) add_layers(draw, data, clock == 1 ? 2 + random.below(3) : 1);
  for (int customer = 0; customer < data.customers; ++customer) {
    FleetData::Site& site = data.sites[customer];
    if (clock == 2 || (clock == 3 && sometimes())) site.release = draw.up_to(2);
    for (int type = 0; data.vehicles[0].compartments.size() > 1 && type < size_of(data.vehicles);
         ++type)
      site.compartments.push_back(1 + random.below(3));
  }
  if (clock == 3 && couples) add_links(draw, data);
  if (data.makespan) return;
  if (data.links.empty() && sometimes()) add_prizes(draw, data);
  for (FleetData::Vehicle& vehicle : data.vehicles) {
    if (sometimes()) vehicle.fixed_cost = draw.up_to(sometimes() ? 50 : 2);
    if (sometimes()) vehicle.rate = random.below(4);
  }
}

void for_each_route(const FleetData& data,
                    const std::function<void(const Solution&, std::int64_t)>& visit) {
  const FleetTerms terms(data);
  const std::function<void(const Solution&)> extend = [&](const Solution& solution) {
    const FleetData::Vehicle& vehicle = data.vehicles[solution.vehicles[0]];
    const Sequence& route = solution.routes[0];
    const auto with = [&](int stop, int compartment) {
      Solution longer = solution;
      longer.routes[0].push_back(stop);
      longer.choices[0].push_back(compartment);
      return longer;
    };
    for (const int depot : !route.empty() && route.back() >= 0 ? vehicle.reloads_at : Sequence{})
      extend(with(data.stop_at(depot), 0));
    for (int customer = 0; customer < data.customers; ++customer) {
      if (std::ranges::count(route, customer) > 0) continue;
      for (int compartment = 0; compartment < size_of(vehicle.compartments); ++compartment) {
        const Solution longer = with(customer, compartment);
        try {
          visit(longer, check_some_routes(data, longer, pause_advice(terms)).value);
        } catch (const InvalidSolution& error) {
          // Only these faults can go away with more stops.
          const std::string_view fault = error.what();
          if (!fault.ends_with("its depot") && !fault.ends_with("has a load") &&
              !fault.ends_with("hours"))
            continue;
        }
        extend(longer);
      }
    }
  };
  for (int type = 0; type < size_of(data.vehicles); ++type)
    extend({.routes = {{}}, .vehicles = {type}, .choices = {{}}});
}

Truth try_all_partitions(const FleetData& data) {
  std::map<unsigned, std::vector<Solution>> routes;
  for_each_route(data, [&](const Solution& route, std::int64_t) {
    unsigned set = 0;
    for (const int stop : route.routes[0]) set |= stop < 0 ? 0 : 1U << stop;
    routes[set].push_back(route);
  });
  const auto problem = make_vehicle_routing(data);
  Truth truth;
  truth.size = data.customers;
  const std::function<void(unsigned, const Solution&)> cover = [&](unsigned left,
                                                                   const Solution& solution) {
    if (left == 0) return truth.consider(*problem, solution);
    if (data.sites[lowest_bit(left)].prize >= 0) cover(left & (left - 1), solution);
    for (const auto& [set, choices] : routes) {
      if ((set & ~left) != 0 || (set & left & -left) == 0) continue;
      for (const Solution& route : choices) {
        if (std::count(solution.vehicles.begin(), solution.vehicles.end(), route.vehicles[0]) ==
            data.vehicles[route.vehicles[0]].count)
          continue;
        Solution longer = solution;
        longer.routes.push_back(route.routes[0]);
        longer.vehicles.push_back(route.vehicles[0]);
        longer.choices.push_back(route.choices[0]);
        cover(left & ~set, longer);
      }
    }
  };
  cover((1U << data.customers) - 1, {});
  return truth;
}

void expect_fleet_agrees(const FleetData& data, int seed) {
  Truth truth = try_all_partitions(data);
  // Reversed routes are counted once where that is always allowed; the next test covers it.
  if (data.cost == data.cost.transposed()) truth.optima = 0;
  truth.can_be_counted = std::min(data.hours.short_break, data.hours.rest) == kInfinity;
  expect_agreement([&] { return make_vehicle_routing(data); }, truth, seed);
}

}  // namespace stagewise::detail
