#include "host/problems/routing/bound/infeasibility.hpp"
#include "host/problems/routing/fleet_planner.hpp"
#include "host/problems/routing/fleet_variants.hpp"
#include "host/problems/routing/heuristic/ruin_recreate.hpp"
#include "host/problems/routing/pause_plan.hpp"
#include "host/problems/routing/route_checker.hpp"

namespace stagewise::detail {
namespace {

class VehicleRouting final : public Problem {
 public:
  VehicleRouting(FleetData data, FleetTerms terms)
      : Problem(terms.features, kAllRules), data_(std::move(data)), terms_(std::move(terms)) {}

  std::int64_t evaluate(const Solution& solution) const override {
    return check_routes(data_, solution, pause_advice(terms_)).value;
  }
  std::int64_t ceiling() const override {
    return data_.makespan ? terms_.horizon : 2 * terms_.dearest_step * data_.customers;
  }
  Work first_run_work() const override {
    return std::min(Work{data_.customers} * data_.customers * 20'000, 500 * kMillionUnits);
  }
  double heuristic_share() const override { return 0.5; }
  std::optional<Solution> improve(Effort effort) const override {
    return ruin_and_recreate(terms_, effort);
  }
  std::string identity_bytes() const override { return identity_of(data_, features); }
  Plan plan(const Request& request) override { return planner_.plan(request); }

  std::optional<RouteMap> route_map(const Solution& solution) const override {
    CheckedRoutes checked = check_routes(data_, solution, pause_advice(terms_));
    RouteMap map{
        data_.points, {}, size_of(data_.sites) - data_.customers, size_of(data_.sites), {}};
    for (const Itinerary& itinerary : checked.itineraries) {
      map.paths.emplace_back();
      if (terms_.timed) map.times.emplace_back();
      for (const Itinerary::Visit& visit : itinerary.visits) {
        map.paths.back().push_back(visit.site);
        if (terms_.timed) map.times.back().push_back(visit.start);
      }
    }
    map.itineraries = std::move(checked.itineraries);
    map.left_out = std::move(checked.left_out);
    return map;
  }

  std::string evident_infeasibility(const HostContext& host) const override {
    return why_no_routes(terms_, facts.names, host.stop);
  }

  std::optional<Rescaling> rescaling() const override {
    if (!features.within(kCommonRules)) return std::nullopt;
    std::optional<RescaledFleet> own = in_own_units(data_, terms_.timed);
    if (!own) return std::nullopt;
    return Rescaling{named_like_this(make_vehicle_routing(std::move(own->data))), own->values, {}};
  }

  std::optional<RelaxedProblem> relaxed_problem() const override {
    if (!features.within(kCommonRules)) return std::nullopt;
    if (std::optional<RelaxedProblem> tour = as_one_tour(terms_)) return tour;
    if (!features.has(feature::kTimeWindows) || data_.makespan || terms_.has_narrow_windows() ||
        data_.customers > kMostPricedCustomers)
      return std::nullopt;
    FleetData untimed = data_;
    for (FleetData::Site& site : untimed.sites) site.latest = kInfinity;
    return RelaxedProblem{.problem = make_vehicle_routing(std::move(untimed)), .repairable = false};
  }

 private:
  FleetData data_;
  FleetTerms terms_;
  FleetPlanner planner_{terms_};
};

}  // namespace

std::unique_ptr<Problem> make_vehicle_routing(FleetData data) {
  FleetTerms terms(data);
  return std::make_unique<VehicleRouting>(std::move(data), std::move(terms));
}

}  // namespace stagewise::detail
