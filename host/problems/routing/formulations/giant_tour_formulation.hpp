#pragma once

#include "host/problems/routing/bound/route_duals.hpp"

namespace stagewise::detail {

inline constexpr std::string_view kGiantTourName = "giant-tour";

/// Why the giant tour cannot search this fleet, or nothing.
std::string giant_tour_obstacle(const FleetTerms& terms, Mode mode);

/// The search for whole solutions. The terms must outlive it.
Formulation giant_tour(const FleetTerms& terms, const ReducedCosts& reduced, Mode mode);
/// The search for single routes over any customers, which the terms must outlive. A route's value
/// is the dual objective plus their reduced cost. A label's first cell is its cost, and its key
/// starts with its customers and a bit for each type, if there are several.
Formulation single_routes(const FleetTerms& terms, const ReducedCosts& reduced);

}  // namespace stagewise::detail
