#include "host/families/vehicle_routing/formulation.hpp"

#include "host/common/twins.hpp"
#include "kernels/models/giant_tour.hpp"

namespace stagewise::detail {
namespace {

template <class Model>
typename Model::Cells place_cells(const FleetTerms& terms, bool one_route) {
  int next = 1;
  const auto take = [&](bool needed, int count = 1) {
    return needed ? std::exchange(next, next + count) : -1;
  };
  const bool limited =
      std::any_of(terms.vehicles.begin(), terms.vehicles.end(),
                  [&](const auto& vehicle) { return vehicle.count < terms.customers; });
  const int loads = terms.most_compartments * terms.dimensions();
  return {take(terms.timed),
          take(!one_route),
          take(limited && !one_route, size_of(terms.vehicles)),
          take(true, loads),
          take(terms.has_pickups, loads),
          next,
          take(true),
          take(true),
          take(true),
          take(true),
          take(true),
          next};
}

/// Whether every route can be driven the other way with the same value.
bool routes_are_reversible(const FleetTerms& terms) {
  using namespace feature;
  return terms.features.within(
             {kServiceTimes, kMixedFleet, kCompartments, kAllowedCustomers, kForbiddenArcs}) &&
         terms.arcs.symmetric() && terms.cost == terms.cost.transposed();
}

Sequence twin_customers(const FleetTerms& terms) {
  const int sites = size_of(terms.sites);
  return earlier_twins(terms.customers, [&](int one, int other) {
    return swap_changes_no_arc(sites, one, other, terms.cost) &&
           terms.sites[one] == terms.sites[other] && terms.delivered_at[one] < 0 &&
           terms.delivered_at[other] < 0 && swap_changes_no_arc(sites, one, other, terms.time) &&
           swap_changes_no_arc(sites, one, other, terms.arcs) &&
           std::ranges::all_of(
               terms.vehicles,
               [&](const auto& vehicle) { return vehicle.allowed[one] == vehicle.allowed[other]; });
  });
}

template <class Model, class Value = typename Model::Value>
void describe_fleet(const FleetTerms& terms, Model& model, TableStore& tables) {
  std::vector<typename Model::Type> types;
  std::vector<char> allowed;
  Numbers capacity;
  for (const FleetData::Vehicle& vehicle : terms.vehicles) {
    types.push_back({vehicle.start, vehicle.end, vehicle.count, size_of(vehicle.compartments),
                     static_cast<Value>(terms.dimensions() > 0 ? room_of(vehicle, 0) : 0)});
    allowed.insert(allowed.end(), vehicle.allowed.begin(), vehicle.allowed.end());
    for (const Numbers& compartment : vehicle.compartments)
      capacity.insert(capacity.end(), compartment.begin(), compartment.end());
    capacity.resize(types.size() * terms.most_compartments * terms.dimensions());
  }
  model.type = tables.keep(types);
  model.allowed = tables.keep(allowed);
  model.capacity = tables.keep_as<Value>(capacity);
}

template <class Model, class Value = typename Model::Value>
void describe_sites(const FleetTerms& terms, const Sequence& twins, Model& model,
                    TableStore& tables) {
  std::vector<typename Model::Customer> customers(terms.customers, {-1, -1, -1});
  for (int index = 0; index < size_of(twins); ++index) customers[index].follows = twins[index];
  for (int index = 0, pair = 0; index < terms.customers; ++index) {
    if (terms.delivered_at[index] < 0) continue;
    customers[index].pair = pair;
    customers[terms.delivered_at[index]] = {index, pair++, index};
  }
  model.customer = tables.keep(customers);
  const auto column = [&](const auto& field) {
    Numbers all;
    for (const FleetData::Site& site : terms.sites) {
      const Numbers part{site.*field};
      all.insert(all.end(), part.begin(), part.end());
    }
    return tables.keep_as<Value>(all);
  };
  model.earliest = column(&FleetData::Site::earliest);
  model.latest = column(&FleetData::Site::latest);
  model.service = column(&FleetData::Site::service);
  model.delivery = column(&FleetData::Site::delivery);
  model.pickup = column(&FleetData::Site::pickup);
  Numbers cost = terms.cost.cells;
  for (std::size_t arc = 0; arc < terms.arcs.allowed.cells.size(); ++arc) {
    if (terms.arcs.allowed.cells[arc] == 0) cost[arc] = Model::kNoArc;
  }
  model.cost = tables.keep_as<Value>(cost);
  if (!terms.timed) return;
  model.time = tables.keep_as<Value>(terms.time.cells);
  model.shortest_time = tables.keep_as<Value>(terms.shortest_time.cells);
}

std::int64_t magnitude_of(const FleetTerms& terms, const ReducedCosts& reduced,
                          const Numbers& prizes) {
  std::int64_t arc = largest_of(terms.cost.cells);
  for (const std::int64_t cost : reduced.arcs.cells) arc = std::max(arc, std::abs(cost));
  std::int64_t magnitude = std::abs(reduced.objective) + 2 * arc * (terms.customers + 1) +
                           (terms.timed ? 4 * terms.horizon : 0);
  for (const std::int64_t prize : prizes) magnitude += std::abs(prize);
  for (const FleetData::Site& site : terms.sites)
    magnitude +=
        (terms.most_compartments + 1) * (largest_of(site.delivery) + largest_of(site.pickup));
  return magnitude;
}

}  // namespace

std::string giant_tour_obstacle(const FleetTerms& terms) {
  if (terms.customers > kMaxItems) return too_many_to_search(terms.customers, "customers");
  if ((size_of(terms.vehicles) + 1) * terms.most_compartments * terms.customers < 1 << kMoveBits)
    return {};
  return "customers times vehicle types times compartments is above the 65,535 moves that the "
         "exact search handles, so this is the heuristic's solution";
}

Formulation giant_tour(const FleetTerms& terms, const ReducedCosts& reduced, Mode mode,
                       const Numbers& prizes) {
  const Sequence twins =
      mode == Mode::kBounded && prizes.empty() ? twin_customers(terms) : Sequence{};
  return with_narrowest_value<std::int32_t>(
      magnitude_of(terms, reduced, prizes), [&]<class Value>(Value) {
        using Model = GiantTour<Value>;
        const bool one_route = !prizes.empty();
        Model model{terms.customers,
                    size_of(terms.sites),
                    size_of(terms.vehicles),
                    terms.most_compartments,
                    terms.dimensions(),
                    terms.pairs,
                    place_cells<Model>(terms, one_route),
                    terms.makespan,
                    one_route,
                    mode == Mode::kAllOptima && routes_are_reversible(terms)};
        TableStore tables;
        describe_fleet(terms, model, tables);
        describe_sites(terms, twins, model, tables);
        model.prize = tables.keep_as<Value>(one_route ? prizes : Numbers(terms.customers));
        // Far customers have the fewest good routes, so they are settled first.
        const Matrix merged = terms.merged_costs();
        model.anchors = tables.keep(
            sorted_by(terms.customers, [&](int index) { return -merged(terms.customers, index); }));
        if (reduced.walks != nullptr) {
          const WalkGraph& graph = reduced.walks->graph();
          model.walks = reduced.walks->view(tables);
          model.reduced_cost = tables.keep_as<Value>(reduced.arcs.cells);
          model.step = tables.keep_as<Value>(graph.step.cells);
          model.low = tables.keep_as<Value>(graph.low);
          model.high = tables.keep_as<Value>(graph.high);
          model.least_rest = tables.keep(reduced.walks->least_by_node());
          model.dual_objective = static_cast<Value>(reduced.objective);
          model.unit_bits = reduced.unit_bits;
        }
        Formulation formulation = make_formulation("giant-tour", model, tables);
        formulation.name += twins.empty() ? "" : kTwinsName;
        formulation.parent_cost = 6 * Work{model.closing_move()};
        formulation.child_cost = 60;
        formulation.decode = [model](const Sequence& moves) {
          Solution solution;
          for (std::size_t index = 0; index + 1 < moves.size(); ++index) {
            const typename Model::Move move = model.decode(moves[index]);
            if (move.opened >= 0) {
              solution.routes.emplace_back();
              if (model.types > 1) solution.vehicles.push_back(move.opened);
              if (model.compartments > 1) solution.choices.emplace_back();
            }
            solution.routes.back().push_back(move.customer);
            if (model.compartments > 1) solution.choices.back().push_back(move.compartment);
          }
          return solution;
        };
        return formulation;
      });
}

}  // namespace stagewise::detail
