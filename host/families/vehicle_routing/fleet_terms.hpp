#pragma once

#include "host/common/walk_table.hpp"
#include "host/families/vehicle_routing/fleet_data.hpp"

namespace stagewise::detail {

/// What the walks of `walk_table`, and the duals and prices built on them, hold for.
inline const Features kWalksSupport{
    feature::kTimeWindows,  feature::kServiceTimes,     feature::kPickups,
    feature::kPairedLoads,  feature::kMixedFleet,       feature::kOneWayRoutes,
    feature::kCompartments, feature::kAllowedCustomers, feature::kForbiddenArcs};

/// A fleet in the form that the search uses: no limit is larger than it can ever matter, and it is
/// known which constraints are there at all.
struct FleetTerms : FleetData {
  explicit FleetTerms(FleetData data);

  /// The cheapest arc from any vehicle's start, or to any one's end, where `customers` is that
  /// depot.
  Matrix merged_costs() const;

  /// The walks of one vehicle that is as good as the best in every respect, along the resource that
  /// constrains it most. Nothing if none can be tabulated.
  std::optional<WalkTable> walk_table() const;

  /// No fewer vehicles can carry what these sums of deliveries, then of pickups, come to.
  int vehicles_for(const Numbers& amounts) const;
  /// A customer's share of those sums.
  Numbers amounts_of(int customer) const;

  /// The one of those sums that takes the most vehicles, for each customer, and the room for it.
  /// Both are in the largest unit that divides the amounts.
  std::pair<Numbers, std::int64_t> tightest_load() const;

  /// Whether the windows limit a route more than its load does.
  bool has_narrow_windows() const;

  Features features;  ///< Without windows that no route can miss.
  std::int64_t horizon = 0;
  int fleet_size = 0;  ///< At most the number of customers.
  int most_compartments = 1;
  bool timed = false;
  bool has_pickups = false;
  Sequence delivered_at;  ///< For each customer that picks up a paired load, else -1.
  int pairs = 0;
  Matrix shortest_time;  ///< Between all sites. It may be empty.
  Numbers largest_room;  ///< For each dimension.
};

/// All that a type of vehicle can carry in one dimension.
std::int64_t room_of(const FleetData::Vehicle& vehicle, int dimension);

}  // namespace stagewise::detail
