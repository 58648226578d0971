// One vehicle that is as good as the best of the fleet in every respect, at one depot that stands
// for all. That depot comes after the customers. Every real trip is one of this vehicle's.
#pragma once

#include "host/problems/path/bound/walk_table.hpp"
#include "host/problems/routing/fleet_terms.hpp"

namespace stagewise::detail {

/// The least that each arc costs. For the makespan, that is its time with the service at its head.
Matrix merged_costs(const FleetTerms& terms);

struct MergedWalks {
  WalkTable table;
  bool by_time;  ///< A walk's progress is when its service starts.
};

/// The merged vehicle's walks that end by `deadline`, along the resource that constrains them most.
/// Nothing if none can be tabulated.
std::optional<MergedWalks> merged_walks(const FleetTerms& terms, std::int64_t deadline = kInfinity);

}  // namespace stagewise::detail
