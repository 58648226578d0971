#pragma once

#include "host/problems/routing/fleet_terms.hpp"

namespace stagewise::detail {

/// Removes strings of neighbouring customers and inserts them again, under simulated annealing,
/// after Christiaens and Vanden Berghe. Returns nothing if it never serves everyone.
std::optional<Solution> ruin_and_recreate(const FleetTerms& terms, Effort effort);

}  // namespace stagewise::detail
