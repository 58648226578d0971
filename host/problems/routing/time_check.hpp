#pragma once

#include "host/problems/routing/fleet_data.hpp"

namespace stagewise::detail {

/// Fills in the times of a route, which takes its pauses and is otherwise as early as it can be,
/// and names each pause's kind. No service starts before its site's entry in `ready`. Throws
/// `InvalidSolution` with what the route does wrong.
void check_times(const FleetData& data, const FleetData::Vehicle& vehicle, const Numbers& ready,
                 Itinerary& itinerary);

}  // namespace stagewise::detail
