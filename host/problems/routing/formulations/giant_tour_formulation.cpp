#include "host/problems/routing/formulations/giant_tour_formulation.hpp"

#include <fmt/format.h>

#include <cmath>
#include <set>

#include "host/methods/twins.hpp"
#include "host/problems/routing/route_rules.hpp"
#include "kernels/models/routing/giant_tour.hpp"

namespace stagewise::detail {
namespace {

/// A label grows with the square of the number of links.
constexpr int kMostSearchedLinks = 24;

/// Whether every route can be driven the other way with the same value.
bool routes_are_reversible(const FleetTerms& terms) {
  using namespace feature;
  return terms.features.within({kServiceTimes, kMixedFleet, kCompartments, kAllowedCustomers,
                                kForbiddenArcs, kVehicleCosts, kPrizes}) &&
         terms.arcs.symmetric() && terms.cost == terms.cost.transposed();
}

Sequence twin_customers(const FleetTerms& terms) {
  using namespace feature;
  const int sites = size_of(terms.sites);
  if (!terms.features.within(kCommonRules | Features{kVehicleCosts, kPrizes, kTrips, kGoodsReleases,
                                                     kDrivingHours, kRedistribution, kStock}))
    return {};
  return earlier_twins(terms.customers, [&](int one, int other) {
    return swap_changes_no_arc(sites, one, other, terms.cost) &&
           terms.sites[one] == terms.sites[other] && terms.delivered_at[one] < 0 &&
           terms.delivered_at[other] < 0 && swap_changes_no_arc(sites, one, other, terms.time) &&
           swap_changes_no_arc(sites, one, other, terms.arcs) &&
           std::ranges::all_of(
               identity(terms.usable.rows),
               [&](int type) { return terms.usable(type, one) == terms.usable(type, other); });
  });
}

/// A full stint lies between two choices of a break or a rest, and the stop has one more choice.
double pause_codes(const FleetTerms& terms) {
  const FleetData::Hours& hours = terms.hours;
  const int kinds = (hours.short_break < kInfinity ? 1 : 0) + (hours.rest < kInfinity ? 1 : 0);
  const std::int64_t stint = std::min(hours.driving, hours.working);
  const double for_leg =
      (1 + kinds) * (kinds == 2 ? std::exp2(divide_up(terms.longest_leg, stint)) : 1);
  return terms.features.has(feature::kTrips) ? for_leg * for_leg : for_leg;
}

template <class Model>
void describe_customers(const FleetTerms& terms, const Sequence& twins, Model& model,
                        TableStore& tables) {
  using Value = typename Model::Value;
  std::vector<typename Model::Customer> customers;
  Numbers prizes;
  Numbers needed;
  for (int index = 0; index < terms.customers; ++index) {
    customers.push_back({-1, -1, twins.empty() ? -1 : twins[index], index});
    prizes.push_back(terms.joint_prize(index));
    if (terms.loads_add_up() && terms.dimensions() > 0) needed.push_back(terms.needs_of(index)[1]);
  }
  for (int index = 0, pair = 0; index < terms.customers; ++index) {
    const int partner = terms.delivered_at[index];
    if (partner < 0) continue;
    customers[index] = {-1, pair, -1, partner};
    customers[partner] = {index, pair++, index, index};
  }
  model.customer = tables.keep(customers);
  model.prize = tables.keep_as<Value>(prizes);
  model.needed = tables.keep_as<Value>(needed);
  model.allowed = tables.keep(terms.usable.cells);
  Numbers cost = terms.cost.cells;
  for (std::size_t arc = 0; arc < terms.arcs.allowed.cells.size(); ++arc) {
    if (terms.arcs.allowed.cells[arc] == 0) cost[arc] = Model::kNoArc;
  }
  model.cost = tables.keep_as<Value>(cost);
  model.shortest_time = tables.keep_as<Value>(terms.shortest_time.cells);
  // Far customers have the fewest good routes, so they are settled first.
  model.anchors = tables.keep(sorted_by(terms.customers, [&](int index) {
    std::int64_t nearest = kInfinity;
    for (const FleetData::Vehicle& vehicle : terms.vehicles)
      nearest = std::min(nearest, terms.cost(vehicle.start, index));
    return -nearest;
  }));
}

/// What the model takes off for each arc. The model adds the true cost itself, but for the makespan
/// not that of the way back.
Matrix prices_of(const FleetTerms& terms, const ReducedCosts& reduced) {
  if (reduced.arcs.rows == 0) return {};
  Matrix prices = merged_costs(terms);
  for (int from = 0; from <= terms.customers; ++from) {
    if (terms.makespan) prices(from, terms.customers) = 0;
    for (int to = 0; to <= terms.customers; ++to)
      prices(from, to) = to_fine(prices(from, to), reduced.unit_bits) - reduced.arcs(from, to);
  }
  return prices;
}

template <class Value>
RouteWalks<Value> walks_of(const FleetTerms& terms, const ReducedCosts& reduced,
                           const Matrix& prices, TableStore& tables, CellCounter& cells) {
  RouteWalks<Value> walks;
  walks.owed = cells.take(true, 2);
  walks.depot = terms.customers;
  if (prices.rows == 0) return walks;
  walks.unit_bits = reduced.unit_bits;
  walks.objective = static_cast<Value>(reduced.objective);
  walks.price = tables.keep_as<Value>(prices.cells);
  walks.visit_price = tables.keep_as<Value>(reduced.visits);
  if (reduced.walks == nullptr) return walks;
  const WalkTable& table = reduced.walks->table;
  walks.sharers = terms.makespan ? terms.fleet_size : 0;
  walks.by_time = reduced.walks->by_time;
  walks.walks = table.view(tables);
  walks.step = tables.keep_as<Value>(table.graph().step.cells);
  walks.low = tables.keep_as<Value>(table.graph().low);
  walks.high = tables.keep_as<Value>(table.graph().high);
  const Numbers least_rest = table.least_by_node();
  Numbers least_through = reduced.arcs.cells;
  for (std::size_t arc = 0; arc < least_through.size(); ++arc)
    least_through[arc] += least_rest[arc % least_rest.size()];
  walks.least_through = tables.keep(least_through);
  return walks;
}

std::int64_t magnitude_of(const FleetTerms& terms, const ReducedCosts& reduced,
                          const Matrix& prices) {
  std::int64_t arc = terms.dearest_step;
  for (const std::int64_t price : prices.cells) arc = std::max(arc, std::abs(price));
  std::int64_t magnitude = std::abs(reduced.objective) + 2 * arc * (terms.customers + 1) +
                           (terms.timed ? 4 * terms.horizon : 0);
  if (terms.makespan && prices.rows > 0)
    magnitude += to_fine_up(terms.horizon * terms.fleet_size, reduced.unit_bits);
  for (const FleetData::Site& site : terms.sites)
    magnitude +=
        (terms.most_compartments + 1) * (largest_of(site.delivery) + largest_of(site.pickup));
  return magnitude;
}

template <class Model>
Solution routes_of(const Model& model, const Sequence& reload_stops, const Sequence& moves) {
  Solution solution;
  for (const int code : moves) {
    if (code >= model.closing_move()) continue;
    const typename Model::Move move = model.decode(code);
    const auto add = [&](int stop, int compartment) {
      solution.routes.back().push_back(stop);
      if (model.compartments > 1) solution.choices.back().push_back(compartment);
    };
    if (model.opens(move.way)) {
      solution.routes.emplace_back();
      if (model.types > 1) solution.vehicles.push_back(model.opened_by(move.way));
      if (model.compartments > 1) solution.choices.emplace_back();
    } else if (move.way > 0) {
      add(reload_stops[move.way - 1], 0);
    }
    add(move.customer, move.compartment);
  }
  return solution;
}

template <class Value, bool kRich>
Formulation formulate(const FleetTerms& terms, const ReducedCosts& reduced, const Matrix& prices,
                      Mode mode, bool one_route) {
  TableStore tables;
  CellCounter cells;
  const RouteRules<Value, kRich> rules(terms, tables, cells);
  GiantTour<Value, kRich> model{};
  model.customers = terms.customers;
  model.sites = size_of(terms.sites);
  model.types = size_of(terms.vehicles);
  model.compartments = terms.most_compartments;
  model.pairs = terms.pairs;
  model.pause_codes = static_cast<int>(pause_codes(terms));
  model.makespan = terms.makespan;
  model.one_route = one_route;
  model.one_direction = mode == Mode::kAllOptima && routes_are_reversible(terms);
  Sequence reloads;
  model.type = tables.keep(rules.types(reloads));
  model.reload_depots = tables.keep(reloads);
  for (int& depot : reloads) depot = terms.stop_at(depot);
  const Sequence twins = mode == Mode::kBounded && !one_route ? twin_customers(terms) : Sequence{};
  describe_customers(terms, twins, model, tables);

  const auto is_scarce = [&](const auto& own) { return own.count < model.customers; };
  const auto counts_trips = [&](const auto& own) {
    return own.trips > 1 && own.trips < model.customers;
  };
  model.clock = rules.clock();
  model.at.anchor = cells.take(!one_route);
  model.at.used =
      cells.take(!one_route && std::ranges::any_of(terms.vehicles, is_scarce), model.types);
  model.at.trips = cells.take(std::ranges::any_of(terms.vehicles, counts_trips));
  model.cargo = rules.cargo();
  model.at.resources = cells.next;
  model.at.undelivered = cells.take();
  model.at.open_pairs = cells.take();
  model.at.first = cells.take();
  model.walks = walks_of<Value>(terms, reduced, prices, tables, cells);
  model.at.count = cells.next;

  Formulation formulation = make_formulation(std::string(kGiantTourName), model, tables);
  formulation.name += twins.empty() ? "" : kTwinsName;
  formulation.parent_cost = 6 * Work{model.closing_move() / model.pause_codes};
  formulation.child_cost = 60;
  formulation.decode = [model, reloads](const Sequence& moves) {
    return routes_of(model, reloads, moves);
  };
  return formulation;
}

Formulation formulate(const FleetTerms& terms, const ReducedCosts& reduced, Mode mode,
                      bool one_route) {
  const Matrix prices = prices_of(terms, reduced);
  if (!terms.features.within(kCommonRules))
    return formulate<std::int64_t, true>(terms, reduced, prices, mode, one_route);
  return with_narrowest_value<std::int32_t>(
      magnitude_of(terms, reduced, prices), [&]<class Value>(Value) {
        return formulate<Value, false>(terms, reduced, prices, mode, one_route);
      });
}

}  // namespace

std::string giant_tour_obstacle(const FleetTerms& terms, Mode mode) {
  if (terms.customers > kMaxItems) return too_many_to_search(terms.customers, "customers");
  if (size_of(terms.links) > kMostSearchedLinks)
    return fmt::format("the exact search handles {} links, so this is the heuristic's solution",
                       kMostSearchedLinks);
  if (mode == Mode::kAllOptima && pause_codes(terms) > 1)
    return "optima are not counted with breaks or rests, which the same routes can take in many "
           "ways";
  std::set<int> reloads;
  for (const FleetData::Vehicle& vehicle : terms.vehicles)
    reloads.insert(vehicle.reloads_at.begin(), vehicle.reloads_at.end());
  const int ways = 1 + size_of(terms.vehicles) + size_of(reloads);
  if (pause_codes(terms) * ways * terms.most_compartments * terms.customers + 1 < 1 << kMoveBits)
    return {};
  return "the customers, times the choices of vehicle, reload, compartment and break, are above "
         "the 65,535 moves that the exact search handles, so this is the heuristic's solution";
}

Formulation giant_tour(const FleetTerms& terms, const ReducedCosts& reduced, Mode mode) {
  return formulate(terms, reduced, mode, false);
}

Formulation single_routes(const FleetTerms& terms, const ReducedCosts& reduced) {
  return formulate(terms, reduced, Mode::kBounded, true);
}

}  // namespace stagewise::detail
