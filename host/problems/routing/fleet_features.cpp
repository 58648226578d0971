#include "host/problems/routing/fleet_features.hpp"

#include <fmt/format.h>

#include "host/support/bytes.hpp"

namespace stagewise::detail {
namespace {

void require_combinable(const FleetData& data, const Features& features) {
  using namespace feature;
  constexpr auto kClashes =
      std::to_array<std::pair<Feature, Feature>>({{kDrivingHours, kPeriods},
                                                  {kDrivingHours, kGoodsReleases},
                                                  {kDrivingHours, kLinks},
                                                  {kPeriods, kGoodsReleases},
                                                  {kPeriods, kLinks},
                                                  {kRedistribution, kCompartments},
                                                  {kRedistribution, kPairedLoads},
                                                  {kPrizes, kLastArrival},
                                                  {kVehicleCosts, kLastArrival}});
  for (const auto& [one, other] : kClashes) {
    if (features.has(one) && features.has(other))
      throw InputError(fmt::format("{} cannot be combined with {}", one.name, other.name));
  }
  for (const FleetData::Link& link : data.links) {
    if (std::max(data.sites[link.before].prize, data.sites[link.after].prize) >= 0)
      throw InputError("a link cannot have an optional visit at either end");
  }
}

}  // namespace

Features features_of(const FleetData& data, std::int64_t horizon) {
  using namespace feature;
  // Every field is named, so that a new one does not compile until it is considered here.
  const auto& [customers, sites, vehicles, cost, time, points, makespan, arcs, layers, period_ends,
               hours, links, redistributes, shares_room, stock, cost_unit, listed_types] = data;
  Features features;
  const auto note = [&](Feature feature, bool present) {
    if (present) features.set(feature, true);
  };
  note(kLastArrival, makespan);
  note(kForbiddenArcs, !arcs.all());
  note(kMixedFleet, vehicles.size() > 1);
  note(kPeriods, !period_ends.empty());
  note(kDrivingHours, hours != FleetData::Hours{});
  note(kLinks, !links.empty());
  note(kRedistribution, redistributes);
  note(kStock, !stock.empty());
  for (const auto& [delivery, pickup, earliest, latest, service, picked_up_at, prize, release,
                    compartments] : sites) {
    note(kTimeWindows, latest < horizon);
    note(kServiceTimes, service > 0);
    note(kPickups, largest_of(pickup) > 0);
    note(kPairedLoads, picked_up_at >= 0);
    note(kPrizes, prize >= 0);
    note(kGoodsReleases, release > 0);
    note(kAllowedCustomers, !compartments.empty());
  }
  for (const auto& [count, start, end, compartments, allowed, fixed_cost, rate, trips, reloads_at,
                    reload_time, first_layer] : vehicles) {
    note(kOneWayRoutes, start != end);
    note(kCompartments, compartments.size() > 1);
    note(kAllowedCustomers, !allowed.empty());
    note(kVehicleCosts, fixed_cost > 0 || rate != 1);
    note(kTrips, !reloads_at.empty());
    note(kVehicleSpeeds, first_layer > 0);
  }
  require_combinable(data, features);
  return features;
}

// Stored checkpoints expect an instance of the common rules to end after its arcs.
std::string identity_of(const FleetData& data, const Features& features) {
  ByteWriter common{"vrp"};
  ByteWriter rare;
  common(data.customers, data.cost.cells, data.time.cells, data.makespan);
  rare(data.layers.cells, data.period_ends, data.redistributes, data.shares_room, data.stock,
       data.hours.driving, data.hours.working, data.hours.daily_driving, data.hours.shift,
       data.hours.short_break, data.hours.rest);
  bool is_common = features.within(kCommonRules);
  for (const auto& site : data.sites) {
    common(site.delivery, site.pickup, site.earliest, site.latest, site.service, site.picked_up_at);
    rare(site.prize, site.release, site.compartments);
    is_common = is_common && site.compartments.empty();
  }
  for (const auto& vehicle : data.vehicles) {
    common(vehicle.count, vehicle.start, vehicle.end, vehicle.compartments, vehicle.allowed);
    rare(vehicle.fixed_cost, vehicle.rate, vehicle.trips, vehicle.reloads_at, vehicle.reload_time,
         vehicle.first_layer);
  }
  for (const auto& link : data.links) rare(link.before, link.after, link.lag);
  return common.bytes + data.arcs.bytes() + (is_common ? "" : rare.bytes);
}

}  // namespace stagewise::detail
