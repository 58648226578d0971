#pragma once

#include "host/problems/arcs.hpp"
#include "host/problems/distances.hpp"

namespace stagewise::detail {

/// Groups the cities so that swapping two of a group changes no distance. Past 1,500 cities each
/// stands alone.
std::vector<Sequence> interchangeable_cities(const Distances& distances);

/// Arcs that some optimal tour keeps to. Any tour can have each group renumbered
/// in the order of its visits, from the start of a run of them on. Within a group it then only goes
/// from a city to the next.
Arcs arcs_without_symmetry(const Distances& distances);

}  // namespace stagewise::detail
