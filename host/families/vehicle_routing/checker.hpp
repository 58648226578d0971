#pragma once

#include "host/families/vehicle_routing/fleet_data.hpp"

namespace stagewise::detail {

/// Drives one route of a solution, and returns its cost or its end. Throws `InvalidSolution`.
std::int64_t check_route(const FleetData& data, const Solution& solution, std::size_t route);

/// The objective of a whole solution. Throws `InvalidSolution`.
std::int64_t check_routes(const FleetData& data, const Solution& solution);

}  // namespace stagewise::detail
