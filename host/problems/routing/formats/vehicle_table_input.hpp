// The vehicles for a table of places: from its own columns, or from --fleet.
#pragma once

#include "host/input/tables/places.hpp"
#include "host/problems/routing/formats/fleet_input.hpp"

namespace stagewise::detail::families::routing {

/// Sets the fleet's vehicles. Vehicles with hours of their own get a copy of their depot, which is
/// added to the places.
void read_vehicles(const Text& text, Places& places, FleetInput& fleet);

}  // namespace stagewise::detail::families::routing
