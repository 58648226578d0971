#pragma once

#include "host/problems/routing/bound/pool_duals.hpp"
#include "host/problems/routing/formulations/route_listing.hpp"

namespace stagewise::detail {

/// Starts the name of a `route_partition`. A digest of the routes follows, as its moves number
/// them.
inline constexpr std::string_view kListedRoutesName = "listed-routes";

/// The search for the best partition into the routes that are left. Nothing if they are too many.
std::optional<Formulation> route_partition(const FleetTerms& terms,
                                           const std::shared_ptr<const RouteListing>& listing,
                                           const PoolDuals& duals);

}  // namespace stagewise::detail
