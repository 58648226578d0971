#pragma once

#include "host/problems/routing/formats/fleet_input.hpp"

namespace stagewise::detail {

/// Turns lengths into the times that they take at 1 km/h, in `unit` seconds. Lengths in no known
/// unit count as kilometres.
void at_unit_speed(int millimetres, int unit, Matrix& lengths);

/// Whether some travel times have to be worked out, and so rounded.
bool has_varying_times(const FleetInput& fleet);

/// Gives the data, whose `time` is the usual one, its periods and a layer for each period and speed
/// of vehicle. Times are rounded up.
void add_layers(const FleetInput& fleet, const Sequence& order, int decimals, FleetData& data);

}  // namespace stagewise::detail
