#pragma once

#include "host/problem/arcs.hpp"
#include "host/problem/problem.hpp"

namespace stagewise::detail {

namespace feature {
inline constexpr Feature kServiceTimes{"service times"};
inline constexpr Feature kPickups{"pickups"};
inline constexpr Feature kPairedLoads{"loads from one customer to another"};
inline constexpr Feature kMixedFleet{"several types of vehicle"};
inline constexpr Feature kOneWayRoutes{"routes that do not end where they start"};
inline constexpr Feature kCompartments{"compartments"};
inline constexpr Feature kAllowedCustomers{"vehicles that may serve only some customers"};
}  // namespace feature

/// Sites are the customers, then the depots.
struct FleetData {
  struct Site {
    Numbers delivery;  ///< Brought from the start; one amount for each dimension.
    Numbers pickup;    ///< Taken on here; negative where a paired load comes off.
    std::int64_t earliest = 0;
    std::int64_t latest = kInfinity;  ///< For the start of service.
    std::int64_t service = 0;
    int picked_up_at = -1;  ///< The customer whose paired load is delivered here.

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
  };

  int customers = 0;
  std::vector<Site> sites;
  std::vector<Vehicle> vehicles;
  Matrix cost;
  Matrix time;                ///< Without service.
  std::vector<Point> points;  ///< For drawing; may be empty.
  bool makespan = false;      ///< Minimise the time at which the last route ends, not the cost.
  Arcs arcs;

  int dimensions() const { return size_of(sites.front().delivery); }
};

std::unique_ptr<Problem> make_vehicle_routing(FleetData data);

}  // namespace stagewise::detail
