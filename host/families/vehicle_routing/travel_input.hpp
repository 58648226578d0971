#pragma once

#include "host/families/vehicle_routing/fleet_input.hpp"

namespace stagewise::detail {

/// Whether some travel times have to be worked out, and so rounded.
bool has_varying_times(const FleetInput& fleet);

/// Gives the data, whose `time` is the usual one, its periods and a layer for each period and speed
/// of vehicle. Times are rounded up.
void add_layers(const FleetInput& fleet, const Sequence& order, int decimals, FleetData& data);

}  // namespace stagewise::detail
