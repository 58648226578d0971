#pragma once

#include "host/problems/routing/fleet_features.hpp"

namespace stagewise::detail {

/// A fleet in the form that the search uses: no limit is larger than it can ever matter, and it is
/// known which constraints are there at all.
struct FleetTerms : FleetData {
  explicit FleetTerms(FleetData data);

  bool is_optional(int customer) const { return sites[customer].prize >= 0; }
  int partner_of(int customer) const {
    return std::max(sites[customer].picked_up_at, delivered_at[customer]);
  }
  /// The prize of a customer together with its partner, or `kRequired`.
  std::int64_t joint_prize(int customer) const;
  /// Whether a vehicle's room limits the sum of the loads on its whole route.
  bool loads_add_up() const { return !redistributes && !features.has(feature::kTrips); }

  /// The fewest times that vehicles must come to a set of customers whose `needs_of` add up to
  /// these.
  int vehicles_for(const Numbers& needs) const;
  /// A one, and then the customer's loads. For an optional customer all are zero.
  Numbers needs_of(int customer) const;

  /// The deliveries or the pickups, in one dimension, that take the most vehicles, for each
  /// customer, and the room for them. Both are in the largest unit that divides the amounts.
  std::pair<Numbers, std::int64_t> tightest_load() const;

  /// Whether the windows limit a route more than its load does.
  bool has_narrow_windows() const;

  Features features;  ///< Without windows that no route can miss.
  std::int64_t horizon = 0;
  std::int64_t longest_leg = 0;  ///< In time.
  /// The most that one arc, with its vehicle, or one prize can cost.
  std::int64_t dearest_step = 0;
  int fleet_size = 0;  ///< Like `most_trips`, at most the number of customers.
  int most_trips = 0;
  int most_compartments = 1;
  bool timed = false;
  bool has_pickups = false;
  Sequence delivered_at;  ///< For each customer that picks up a paired load, else -1.
  int pairs = 0;
  /// For each type and customer, a bit for each compartment that may hold its load.
  Grid<std::uint8_t> usable;
  Matrix shortest_time;  ///< Between all sites. It may be empty.
  Numbers largest_room;  ///< For each dimension.

 private:
  Numbers amounts_of(int customer) const;
  void measure();
  void settle_sites();
  void settle_vehicles();
};

/// All that a type of vehicle can carry in one dimension.
std::int64_t room_of(const FleetData::Vehicle& vehicle, int dimension);

/// The most that one arc, with its vehicle, or one prize can cost.
long double dearest_step_of(const FleetData& data);

}  // namespace stagewise::detail
