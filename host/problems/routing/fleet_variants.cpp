#include "host/problems/routing/fleet_variants.hpp"

#include "host/problems/path/path_problem.hpp"
#include "host/problems/routing/bound/merged_fleet.hpp"
#include "host/problems/tour/tour_problem.hpp"

namespace stagewise::detail {
namespace {

Units time_units(const FleetData& data) {
  std::int64_t origin = kInfinity;
  for (const FleetData::Vehicle& vehicle : data.vehicles)
    origin = std::min(origin, data.sites[vehicle.start].earliest);
  Numbers times;
  for (const FleetData::Site& site : data.sites) {
    if (site.latest < origin) return {};
    times.insert(times.end(), {std::max(site.earliest - origin, std::int64_t{0}), site.service});
  }
  return {common_unit(data.time.cells, common_divisor(times)).factor, origin};
}

/// A tour's node 0 is the depot, and the customers follow.
Matrix with_depot_first(const Matrix& merged) {
  const int size = merged.rows;
  Matrix tour(size, size);
  for (int from = 0; from < size; ++from) {
    for (int to = 0; to < size; ++to) tour((from + 1) % size, (to + 1) % size) = merged(from, to);
  }
  return tour;
}

/// The routes of a tour, which passes the depot wherever that is the shorter way.
Solution routes_along(const FleetTerms& terms, const Matrix& direct, const Sequence& tour) {
  Solution solution{.routes = {{}}};
  for (int place = 1; place < size_of(tour); ++place) {
    const int from = tour[place - 1];
    const int to = tour[place];
    if (terms.fleet_size > 1 && direct(from, 0) + direct(0, to) < direct(from, to))
      solution.routes.emplace_back();
    solution.routes.back().push_back(to - 1);
  }
  if (terms.vehicles.size() == 1) return solution;
  const auto largest =
      std::ranges::max_element(terms.vehicles, {}, [&](const FleetData::Vehicle& vehicle) {
        return terms.dimensions() > 0 ? room_of(vehicle, 0) : 0;
      });
  solution.vehicles.assign(solution.routes.size(),
                           static_cast<int>(largest - terms.vehicles.begin()));
  return solution;
}

/// One vehicle keeps its pairs, and its windows if its times are what the objective counts. Service
/// then goes into the arcs.
std::optional<RelaxedProblem> as_constrained_tour(const FleetTerms& terms, Matrix travel) {
  const FleetData::Vehicle& vehicle = terms.vehicles[0];
  const bool timed = terms.timed && (terms.makespan || terms.time == terms.cost);
  if (terms.fleet_size > 1 || terms.vehicles.size() > 1 || (!timed && terms.pairs == 0))
    return std::nullopt;
  ConstrainedTourData tour{.travel = std::move(travel), .makespan = terms.makespan};
  std::int64_t offset = 0;
  if (timed) {
    tour.earliest = {terms.sites[vehicle.start].earliest};
    tour.latest = {vehicle.end < 0 ? terms.horizon : terms.sites[vehicle.end].latest};
  }
  for (int customer = 0; customer < terms.customers; ++customer) {
    const FleetData::Site& site = terms.sites[customer];
    if (site.picked_up_at >= 0) tour.precedences.emplace_back(site.picked_up_at + 1, customer + 1);
    if (!timed) continue;
    tour.earliest.push_back(site.earliest);
    tour.latest.push_back(site.latest);
    tour.travel(0, customer + 1) = terms.time(vehicle.start, customer);
    tour.travel(customer + 1, 0) =
        site.service + (vehicle.end < 0 ? 0 : terms.time(customer, vehicle.end));
    for (int next = 0; next < terms.customers; ++next)
      tour.travel(customer + 1, next + 1) = site.service + terms.time(customer, next);
    offset -= terms.makespan ? 0 : site.service;
  }
  return RelaxedProblem{make_constrained_tour(std::move(tour)), offset};
}

}  // namespace

// Every service starts a whole number of units after the first start, so a window's end may be
// rounded down to one.
std::optional<RescaledFleet> in_own_units(const FleetData& data, bool timed) {
  const Units costs = common_unit(data.cost.cells);
  const Units times = timed ? time_units(data) : Units{};
  if (costs.factor == 1 && times.factor == 1 && times.offset <= largest_of(data.time.cells))
    return std::nullopt;
  RescaledFleet own{data, data.makespan ? times : costs};
  own.data.cost.cells = costs.down(std::move(own.data.cost.cells));
  const Units lengths{times.factor};
  own.data.time.cells = lengths.down(std::move(own.data.time.cells));
  for (FleetData::Site& site : own.data.sites) {
    site.earliest = std::max<std::int64_t>(times.down(site.earliest), 0);
    site.latest = times.down(site.latest);
    site.service = lengths.down(site.service);
  }
  return own;
}

// The routes, one after another, are a tour that goes from each one's last customer to the next
// one's first by way of the depots.
std::optional<RelaxedProblem> as_one_tour(const FleetTerms& terms) {
  const auto [load, room] = terms.tightest_load();
  if (terms.customers < 3 || terms.customers >= kMaxItems || sum_of(load) > room)
    return std::nullopt;
  const Matrix direct = with_depot_first(merged_costs(terms));
  std::optional<RelaxedProblem> relaxation = as_constrained_tour(terms, direct);
  if (!relaxation && terms.makespan) return std::nullopt;
  if (!relaxation) {
    Matrix lengths = direct;
    for (int from = 1; from < lengths.rows && terms.fleet_size > 1; ++from) {
      for (int to = 1; to < lengths.rows; ++to)
        lengths(from, to) = std::min(direct(from, to), direct(from, 0) + direct(0, to));
    }
    relaxation = {make_tsp({.distances = Distances(std::move(lengths))})};
  }
  relaxation->restore = [&terms, direct](const Solution& tour) {
    return routes_along(terms, direct, tour.sequence);
  };
  relaxation->repairable = false;
  return relaxation;
}

}  // namespace stagewise::detail
