#pragma once

#include "host/problems/arcs.hpp"
#include "host/problems/problem.hpp"

namespace stagewise::detail {

namespace feature {
inline constexpr Feature kServiceTimes{"service times"};
inline constexpr Feature kPickups{"pickups"};
inline constexpr Feature kPairedLoads{"loads from one customer to another"};
inline constexpr Feature kMixedFleet{"several types of vehicle"};
inline constexpr Feature kOneWayRoutes{"routes that do not end where they start"};
inline constexpr Feature kCompartments{"compartments"};
inline constexpr Feature kAllowedCustomers{"vehicles that may serve only some customers"};
inline constexpr Feature kVehicleCosts{"costs of vehicles"};
inline constexpr Feature kPrizes{"optional visits"};
inline constexpr Feature kTrips{"several trips"};
inline constexpr Feature kGoodsReleases{"release times for goods"};
inline constexpr Feature kLinks{"links between stops"};
inline constexpr Feature kVehicleSpeeds{"speeds of vehicles"};
inline constexpr Feature kPeriods{"travel times that depend on the time of day"};
inline constexpr Feature kDrivingHours{"driving hours"};
inline constexpr Feature kRedistribution{"redistribution"};
inline constexpr Feature kStock{"a limited stock"};
}  // namespace feature

/// Sites are the customers, then the depots. A solution's route lists customers, and -1 - d where
/// it reloads at depot d.
struct FleetData {
  static constexpr std::int64_t kRequired = -1;

  struct Site {
    Numbers delivery;  ///< Brought from the start; one amount for each dimension.
    Numbers pickup;    ///< Taken on here; negative where a paired load comes off.
    std::int64_t earliest = 0;
    std::int64_t latest = kInfinity;  ///< For the start of service.
    std::int64_t service = 0;
    int picked_up_at = -1;  ///< The customer whose paired load is delivered here.
    /// What leaving it out costs. Both of a pair are optional, or neither.
    std::int64_t prize = kRequired;
    std::int64_t release = 0;  ///< The trip that serves it starts no sooner.
    /// For each type of vehicle, a bit for each compartment that may hold its load; empty if all.
    Sequence compartments{};

    bool operator==(const Site&) const = default;
  };

  struct Vehicle {
    int count = 1;  ///< Of like vehicles.
    int start = 0;  ///< A site.
    int end = 0;    ///< A site, or negative for an open route.
    /// For each compartment, a capacity for each dimension. A customer's load goes whole into any
    /// one.
    std::vector<Numbers> compartments;
    std::vector<char> allowed;  ///< For each customer; empty if all are.
    std::int64_t fixed_cost = 0;
    std::int64_t rate = 1;  ///< The vehicle pays so many times an arc's cost.
    int trips = 1;
    Sequence reloads_at{};  ///< Sites; empty if it makes one trip.
    std::int64_t reload_time = 0;
    int first_layer = 0;
  };

  /// Service at `after` starts at least `lag` after that at `before` has ended.
  struct Link {
    int before;
    int after;
    std::int64_t lag;
  };

  /// Work is driving, service and reloading. The first two limits count from the last pause, and
  /// the next two from the last rest, or from the departure.
  struct Hours {
    std::int64_t driving = kInfinity;
    std::int64_t working = kInfinity;
    std::int64_t daily_driving = kInfinity;
    std::int64_t shift = kInfinity;        ///< Until the end of the day's work, waiting included.
    std::int64_t short_break = kInfinity;  ///< A break's length, if there are breaks.
    std::int64_t rest = kInfinity;

    bool operator==(const Hours&) const = default;
  };

  int customers = 0;
  std::vector<Site> sites;
  std::vector<Vehicle> vehicles;
  Matrix cost;
  Matrix time;                ///< Without service. With layers, the least in any of them.
  std::vector<Point> points;  ///< For drawing; may be empty.
  bool makespan = false;      ///< Minimise the time at which the last route ends, not the cost.
  Arcs arcs;
  /// Matrices of travel times, one below the other: from each type's first, one for each period.
  /// Empty if `time` holds for all.
  Matrix layers;
  Numbers period_ends;  ///< When each period but the last ends.
  Hours hours;
  std::vector<Link> links;
  bool redistributes = false;  ///< The dimensions are kinds of goods, which any customer may get.
  bool shares_room = false;    ///< All kinds of goods together must fit a vehicle's first capacity.
  Numbers stock;               ///< Of each kind, at all depots together. Empty for no limit.
  std::int64_t cost_unit = 1;  ///< The rate at which a vehicle pays just the distance.
  Sequence listed_types;       ///< Of each vehicle, if the file lists them one by one.

  int dimensions() const { return size_of(sites.front().delivery); }
  int site_of(int stop) const { return stop >= 0 ? stop : customers - 1 - stop; }
  int stop_at(int site) const { return site < customers ? site : customers - 1 - site; }
  /// A vehicle's times, in the first period. Each later one is a matrix further.
  const std::int64_t* times_of(const Vehicle& vehicle, int from, int to) const {
    return layers.rows == 0 ? &time(from, to) : &layers(vehicle.first_layer * time.rows + from, to);
  }
};

std::unique_ptr<Problem> make_vehicle_routing(FleetData data);

}  // namespace stagewise::detail
