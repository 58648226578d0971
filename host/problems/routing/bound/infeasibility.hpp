#pragma once

#include "host/problems/routing/fleet_terms.hpp"

namespace stagewise::detail {

/// A customer whom no vehicle can serve, or a fleet that is too small; else nothing.
std::string why_no_routes(const FleetTerms& terms, const std::vector<std::string>& names,
                          const Stop& stop);

}  // namespace stagewise::detail
