#pragma once

#include "host/problems/routing/fleet_data.hpp"
#include "host/search/settings.hpp"

namespace stagewise::detail {

struct PricedRoutes {
  /// By rising reduced cost. Each solution is one route.
  std::vector<Found> routes;
  /// No route that is missing is better than one listed, or negative if the list is short.
  bool exact = false;
};

/// The `count` elementary routes of most negative cost less duals (van Hoorn, section 4.4). Routes
/// are distinct if their order or their vehicle's type is. `duals` has one for each customer, in
/// the costs' unit.
PricedRoutes price_routes(const FleetData& data, const Numbers& duals, std::size_t count,
                          const Settings& settings);

}  // namespace stagewise::detail
