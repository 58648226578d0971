#pragma once

#include "host/families/vehicle_routing/route_duals.hpp"

namespace stagewise::detail {

/// Why the giant tour cannot search this fleet, or nothing.
std::string giant_tour_obstacle(const FleetTerms& terms);

/// With `prizes`, one for each customer, it searches single routes by their cost less their prizes.
Formulation giant_tour(const FleetTerms& terms, const ReducedCosts& reduced, Mode mode,
                       const Numbers& prizes = {});

}  // namespace stagewise::detail
