// Other problems whose optima say something of a fleet's.
#pragma once

#include "host/problems/routing/fleet_terms.hpp"

namespace stagewise::detail {

struct RescaledFleet {
  FleetData data;
  Units values;
};

/// The fleet with costs, and times if they matter, in the largest units that divide them, and
/// with time counted from the first start. Nothing if that gains little.
std::optional<RescaledFleet> in_own_units(const FleetData& data, bool timed);

/// One tour through all customers, without loads, if one vehicle could carry them all. `terms` must
/// outlive it.
std::optional<RelaxedProblem> as_one_tour(const FleetTerms& terms);

}  // namespace stagewise::detail
