// Tours that need what only vehicle routing has: several salesmen, or rules of time.
#pragma once

#include "host/problems/routing/fleet_data.hpp"
#include "host/problems/tour/tour_problem.hpp"

namespace stagewise::detail {

/// Routes from the tour's first city. The others become customers in their order, and get their
/// numbers as names if they have none.
FleetData salesmen_of(const TourData& tour, Facts& facts);

/// The route of a fleet of one vehicle and one depot, as a tour from that depot.
std::unique_ptr<Problem> as_tour(FleetData data, Facts& facts);

}  // namespace stagewise::detail
