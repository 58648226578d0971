#pragma once

#include "host/problems/routing/fleet_data.hpp"

namespace stagewise::detail {

/// Fills in the loads of a route, and adds what it takes from the depots to `drawn`. `compartments`
/// has one for each stop. Throws `InvalidSolution` with what the route does wrong.
void check_loads(const FleetData& data, int type, const Sequence& compartments,
                 std::vector<Itinerary::Visit>& visits, Numbers& drawn);

}  // namespace stagewise::detail
