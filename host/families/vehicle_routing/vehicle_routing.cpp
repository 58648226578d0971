#include <fmt/format.h>

#include "host/common/shortest_paths.hpp"
#include "host/families/vehicle_routing/checker.hpp"
#include "host/families/vehicle_routing/fleet_variants.hpp"
#include "host/families/vehicle_routing/formulation.hpp"
#include "host/families/vehicle_routing/ruin_recreate.hpp"
#include "host/support/bytes.hpp"

namespace stagewise::detail {
namespace {

/// Past this, column generation would take longer than anyone waits for a first bound.
constexpr int kMostPricedCustomers = 200;
/// The costs and times of a search and of a beam.
constexpr std::size_t kBytesForArc = 80;

class VehicleRouting final : public Problem {
 public:
  VehicleRouting(FleetData data, FleetTerms terms)
      : Problem(terms.features, kWalksSupport | Features{feature::kLastArrival}),
        data_(std::move(data)),
        terms_(std::move(terms)) {}

  std::int64_t evaluate(const Solution& solution) const override {
    return check_routes(data_, solution);
  }
  std::int64_t ceiling() const override {
    return data_.makespan ? terms_.horizon : 2 * largest_of(data_.cost.cells) * data_.customers;
  }
  Work first_effort() const override {
    return std::min(Work{data_.customers} * data_.customers * 20'000, 500 * kMillionUnits);
  }
  double heuristic_share() const override { return 0.5; }
  std::optional<Solution> improve(Effort effort) const override {
    return ruin_and_recreate(terms_, effort);
  }

  std::string identity_bytes() const override {
    ByteWriter writer{"vrp"};
    writer(data_.customers, data_.cost.cells, data_.time.cells, data_.makespan);
    for (const auto& site : data_.sites)
      writer(site.delivery, site.pickup, site.earliest, site.latest, site.service,
             site.picked_up_at);
    for (const auto& vehicle : data_.vehicles)
      writer(vehicle.count, vehicle.start, vehicle.end, vehicle.compartments, vehicle.allowed);
    return writer.bytes + data_.arcs.bytes();
  }

  std::optional<RouteMap> route_map(const Solution& solution) const override {
    RouteMap map{data_.points, solution.routes, size_of(data_.sites) - data_.customers};
    for (std::size_t route = 0; route < map.paths.size(); ++route) {
      const FleetData::Vehicle& vehicle =
          data_.vehicles[solution.vehicles.empty() ? 0 : solution.vehicles[route]];
      map.paths[route].insert(map.paths[route].begin(), vehicle.start);
      if (vehicle.end >= 0) map.paths[route].push_back(vehicle.end);
      if (terms_.timed) map.times.push_back(times_along(map.paths[route]));
    }
    map.size = size_of(data_.sites);
    return map;
  }

  std::string evident_infeasibility(const HostContext& host) const override {
    const Quickest quickest = quickest_ways(host.stop);
    Numbers total(2 * static_cast<std::size_t>(data_.dimensions()));
    for (int customer = 0; customer < data_.customers; ++customer) {
      int furthest = 0;
      for (const FleetData::Vehicle& vehicle : terms_.vehicles)
        furthest = std::max(furthest, tests_passed(vehicle, customer, quickest));
      constexpr std::array kCauses{"no vehicle is allowed to", "its load is above the capacity",
                                   "its time window cannot be met"};
      if (furthest < size_of(kCauses)) {
        return fmt::format(
            "no vehicle can serve customer {}: {}",
            facts.names.empty() ? std::to_string(customer + 1) : facts.names[customer],
            kCauses[furthest]);
      }
      std::transform(total.begin(), total.end(), terms_.amounts_of(customer).begin(), total.begin(),
                     std::plus());
    }
    const int needed = terms_.vehicles_for(total);
    return needed <= terms_.fleet_size ? ""
                                       : fmt::format("the loads need {} vehicles, but there are {}",
                                                     needed, terms_.fleet_size);
  }

  std::optional<Rescaling> rescaling() const override {
    std::optional<RescaledFleet> own = in_own_units(data_, terms_.timed);
    if (!own) return std::nullopt;
    return Rescaling{named_like_this(make_vehicle_routing(std::move(own->data))), own->values, {}};
  }

  std::optional<Relaxation> relaxation() const override {
    if (std::optional<Relaxation> tour = as_one_tour(terms_)) return tour;
    if (!features.has(feature::kTimeWindows) || data_.makespan || terms_.has_narrow_windows() ||
        data_.customers > kMostPricedCustomers)
      return std::nullopt;
    FleetData untimed = data_;
    for (FleetData::Site& site : untimed.sites) site.latest = kInfinity;
    return Relaxation{.problem = make_vehicle_routing(std::move(untimed)), .repairable = false};
  }

  Plan plan(const Request& request) override {
    Plan plan{.obstacle = giant_tour_obstacle(terms_)};
    plan.add_root_bound(simple_bound());
    if (!add_tables(plan, kBytesForArc * data_.cost.cells.size(), request)) return plan;
    if (terms_.timed && terms_.shortest_time.rows == 0)
      terms_.shortest_time = shortest_paths(data_.time, request.host.stop);
    if (request.mode == Mode::kPlain)
      return {{giant_tour(terms_, {}, request.mode)}, -kInfinity, 0, {}};
    if (features.within(kWalksSupport)) price(request, plan);
    if (plan.bound <= request.limit && !request.host.stop.requested())
      plan.formulations = {
          giant_tour(terms_, duals_ ? duals_->best() : ReducedCosts{}, request.mode)};
    return plan;
  }

 private:
  /// For each depot and site, the least time from the one to the other, and back.
  struct Quickest {
    Matrix out;
    Matrix back;
  };

  Quickest quickest_ways(const Stop& stop) const {
    const int sites = size_of(data_.sites);
    Quickest ways{{sites - data_.customers, sites}, {sites - data_.customers, sites}};
    for (int depot = data_.customers; terms_.timed && depot < sites && !stop.requested(); ++depot) {
      std::ranges::copy(
          shortest_paths_from(depot, sites, [&](int from, int to) { return data_.time(from, to); })
              .length,
          &ways.out(depot - data_.customers, 0));
      std::ranges::copy(
          shortest_paths_from(depot, sites, [&](int to, int from) { return data_.time(from, to); })
              .length,
          &ways.back(depot - data_.customers, 0));
    }
    return ways;
  }

  void price(const Request& request, Plan& plan) {
    const std::size_t nodes = data_.customers + 1;
    if (!std::exchange(priced_, true) && data_.customers <= kMostPricedCustomers &&
        fits_beside_search(plan.bytes + WalkTable::bytes_for(nodes, nodes * nodes),
                           request.host.memory.limit())) {
      if (auto walks = terms_.walk_table()) {
        std::vector<Sequence> routes = request.incumbent != nullptr
                                           ? request.incumbent->solution.routes
                                           : std::vector<Sequence>{};
        std::erase(routes, Sequence{});
        duals_.emplace(terms_, std::move(*walks), routes);
      }
    }
    if (!duals_) {
      plan.weakened.push_back({"route-duals", Weakening::kReplaced});
      return;
    }
    const std::int64_t top =
        std::max(request.limit, request.incumbent != nullptr ? request.incumbent->value - 1 : 0);
    plan.work = duals_->tighten(top, 4 * request.effort + 1000 * kMillionUnits, request.host.stop);
    plan.add_root_bound(duals_->bound());
    plan.bytes += duals_->bytes();
    if (duals_->is_rounded()) plan.weakened.push_back({"route-duals", Weakening::kRounded});
  }

  Numbers times_along(const Sequence& path) const {
    Numbers times{data_.sites[path[0]].earliest};
    for (std::size_t place = 1; place < path.size(); ++place) {
      const int from = path[place - 1];
      const int to = path[place];
      times.push_back(std::max(times.back() + data_.sites[from].service + data_.time(from, to),
                               to < data_.customers ? data_.sites[to].earliest : 0));
    }
    return times;
  }

  /// How many of three tests a vehicle passes for a customer: being allowed, the load, the window.
  int tests_passed(const FleetData::Vehicle& vehicle, int customer,
                   const Quickest& quickest) const {
    const FleetData::Site& site = terms_.sites[customer];
    if (vehicle.allowed[customer] == 0 ||
        (site.picked_up_at >= 0 && vehicle.allowed[site.picked_up_at] == 0))
      return 0;
    const auto holds = [&](const Numbers& capacity) {
      return std::equal(site.delivery.begin(), site.delivery.end(), capacity.begin(),
                        std::less_equal()) &&
             std::equal(site.pickup.begin(), site.pickup.end(), capacity.begin(),
                        std::less_equal());
    };
    if (std::none_of(vehicle.compartments.begin(), vehicle.compartments.end(), holds)) return 1;
    const std::int64_t start = std::max(terms_.sites[vehicle.start].earliest +
                                            quickest.out(vehicle.start - data_.customers, customer),
                                        site.earliest);
    const bool returns =
        vehicle.end < 0 ||
        start + site.service + quickest.back(vehicle.end - data_.customers, customer) <=
            terms_.sites[vehicle.end].latest;
    return start <= site.latest && returns ? 3 : 2;
  }

  /// Each customer is entered once; for the makespan, each is served no sooner than its window
  /// opens.
  std::int64_t simple_bound() const {
    std::int64_t bound = 0;
    for (int to = 0; to < data_.customers; ++to) {
      std::int64_t cheapest = kInfinity;
      for (int from = 0; from < size_of(data_.sites); ++from)
        cheapest = std::min(cheapest, from == to ? kInfinity : data_.cost(from, to));
      bound = data_.makespan ? std::max(bound, data_.sites[to].earliest + data_.sites[to].service)
                             : bound + cheapest;
    }
    return bound;
  }

  FleetData data_;
  FleetTerms terms_;
  bool priced_ = false;
  std::optional<RouteDuals> duals_;
};

}  // namespace

std::unique_ptr<Problem> make_vehicle_routing(FleetData data) {
  FleetTerms terms(data);
  return std::make_unique<VehicleRouting>(std::move(data), std::move(terms));
}

}  // namespace stagewise::detail
