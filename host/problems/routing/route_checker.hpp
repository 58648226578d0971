// The independent checker, which follows each vehicle along its route.
#pragma once

#include <span>

#include "host/problems/routing/fleet_data.hpp"

namespace stagewise::detail {

/// Suggests the pauses along the sites of a route that lists none. Suggested pauses are checked
/// like listed ones.
using PauseAdvice =
    std::function<std::optional<std::vector<Pause>>(int type, std::span<const int>)>;

struct CheckedRoutes {
  std::int64_t value = 0;
  std::vector<Itinerary> itineraries;
  Sequence left_out;
};

/// The type of a route's vehicle. Like both checks, it throws `InvalidSolution` with the first
/// fault.
int type_of(const FleetData& data, const Solution& solution, std::size_t route);
CheckedRoutes check_routes(const FleetData& data, const Solution& solution,
                           const PauseAdvice& advice);
/// Checks routes that need not serve everybody. The value has no prizes.
CheckedRoutes check_some_routes(const FleetData& data, const Solution& solution,
                                const PauseAdvice& advice);

}  // namespace stagewise::detail
