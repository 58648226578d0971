// A routing instance as readers find it: exact numbers that still have to be brought to common
// units.
#pragma once

#include "host/input/text/distance_input.hpp"
#include "host/problems/routing/fleet_data.hpp"

namespace stagewise::detail {

inline constexpr int kMostVehicleTypes = 64;
inline constexpr int kMostCompartments = 8;
inline constexpr int kUnlimitedTrips = kMostSites;

/// The limits of `FleetData::Hours`, in its order.
inline constexpr std::array<std::string_view, 6> kHoursNames{"driving", "working", "daily_driving",
                                                             "shift",   "break",   "rest"};

struct FleetInput {
  struct Site {
    std::vector<Number> delivery;  ///< Empty for nothing.
    std::vector<Number> pickup;
    Number earliest;
    Number latest = Number::none();
    Number service;
    int picked_up_at = -1;  ///< A position in `sites`.
    bool depot = false;
    int line = 0;
    Number prize = Number::none();
    Number release{};
    Sequence compartments{};  ///< As in `FleetData`.
  };

  /// A vehicle's sites are positions in `sites`.
  struct Vehicle {
    int count = 0;  ///< Zero for no limit.
    int start = 0;
    int end = 0;
    std::vector<std::vector<Number>> compartments;
    std::optional<Sequence> allowed;
    Number cost{};
    Number rate{{1}};
    Number speed{{1}};
    int trips = 1;
    Sequence reloads_at{};  ///< Empty if it reloads at its start.
    Number reload_time{};
  };

  struct Period {
    Number from;
    Number speed{{1}};
    std::vector<Number> time{};  ///< A matrix, or empty for the usual one.
  };

  struct Link {
    int before;
    int after;
    Number lag;
  };

  std::vector<Site> sites;  ///< In file order, depots among them.
  std::vector<Vehicle> vehicles;
  Roads roads;               ///< At the facts' `time_decimals`.
  std::vector<Number> time;  ///< A matrix; empty if it is the cost. An absent time forbids its arc.
  std::vector<Period> periods;
  std::map<std::string_view, Number> hours;  ///< By `kHoursNames`.
  std::vector<Link> links;
  bool redistributes = false;
  std::vector<Number> stock;
  Sequence listed_types;
  bool has_speeds = false;  ///< The vehicles' speeds are distances in an hour, and not factors.

  /// Computes the distances between the roads' points, and then does `build`.
  Instance build_measured(Rounding usual, Facts facts, const Text& text);

  /// For the sites of Li and Lim, which have their signed loads as pickups and name each other.
  /// `delivered_at` is zero where there is none.
  void require_paired(const Sequence& delivered_at) const;

  /// Also applies the options that any fleet takes. `facts.names` has one name for each site, or
  /// none.
  Instance build(Facts facts, const Text& text);
};

/// Turns lengths into the times that they take at 1 km/h, in `unit` seconds. Lengths in no known
/// unit count as kilometres.
void at_unit_speed(int millimetres, int unit, Matrix& lengths);

/// Whether some travel times have to be worked out, and so rounded.
bool has_varying_times(const FleetInput& fleet);

/// Gives the data, whose `time` is the usual one, its periods and a layer for each period and speed
/// of vehicle. Times are rounded up.
void add_layers(const FleetInput& fleet, const Sequence& order, int decimals, FleetData& data);

}  // namespace stagewise::detail
