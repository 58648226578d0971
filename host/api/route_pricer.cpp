#include "host/api/route_pricer.hpp"

#include <cmath>

#include "host/api/loaded_instance.hpp"
#include "host/api/user_settings.hpp"
#include "host/input/text/distance_input.hpp"
#include "host/problems/routing/formulations/pricing.hpp"
#include "host/registry/read.hpp"
#include "stagewise/solve.hpp"

namespace stagewise {
namespace detail {
namespace {

const FleetData& fleet_in(const Instance& instance) {
  const auto* const fleet = std::any_cast<FleetData>(&instance.data);
  if (fleet == nullptr) throw InputError("pricing needs a vehicle routing instance");
  return *fleet;
}

}  // namespace

Pricing price_instance(const Instance& instance, const std::vector<double>& duals,
                       std::size_t count, const Options& options) {
  FleetData fleet = fleet_in(instance);
  const int decimals = std::max(instance.facts.time_decimals, kFineRounding.decimals);
  const double unit = std::pow(10.0, decimals) * static_cast<double>(instance.facts.time_divisor);
  fleet.cost = rescaled(fleet.cost, instance.facts.time_decimals, {decimals});
  for (FleetData::Vehicle& vehicle : fleet.vehicles)
    vehicle.fixed_cost =
        rescaled(Matrix(1, 1, vehicle.fixed_cost), instance.facts.time_decimals, {decimals})(0, 0);
  Numbers prizes;
  for (const double dual : duals) {
    if (!std::isfinite(dual)) throw InputError("every dual must be a finite number");
    require_representable(std::abs(dual) * unit, "a dual");
    prizes.push_back(std::llround(dual * unit));
  }
  const PricedRoutes priced = price_routes(fleet, prizes, count, settings_from(options));
  Pricing pricing{{}, priced.exact};
  for (const Found& found : priced.routes) {
    PricedRoute& route = pricing.routes.emplace_back();
    std::int64_t cost = found.value;
    for (const int customer : found.solution.routes[0]) {
      route.customers.push_back(customer + 1);
      cost += customer < 0 ? 0 : prizes[customer];
    }
    route.vehicle = found.solution.vehicles.empty() ? 1 : found.solution.vehicles[0] + 1;
    route.cost = static_cast<double>(cost) / unit;
    route.reduced_cost = static_cast<double>(found.value) / unit;
  }
  return pricing;
}

}  // namespace detail

RoutePricer::RoutePricer(const std::string& path)
    : instance_(std::make_shared<detail::Instance>(
          std::move(detail::read_instances(path, {.problem = "vrp"}).front()))) {
  detail::fleet_in(*instance_);
}

RoutePricer::RoutePricer(const ProblemInstance& instance)
    : instance_(instance.loaded_, &instance.loaded_->instance) {
  detail::fleet_in(*instance_);
}

int RoutePricer::customers() const { return detail::fleet_in(*instance_).customers; }

Pricing RoutePricer::price(const std::vector<double>& duals, std::size_t count,
                           const Options& options) const {
  return detail::price_instance(*instance_, duals, count, options);
}

}  // namespace stagewise
