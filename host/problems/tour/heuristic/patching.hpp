#pragma once

#include "host/problems/distances.hpp"

namespace stagewise::detail {

/// Karp's patching: makes one cycle of a permutation, by joining its smallest cycle to another with
/// the cheapest exchange of two successors, again and again.
/// The result is empty after a stop.
Sequence patch_cycles(const Distances& distances, Sequence successors, const Stop& stop);

}  // namespace stagewise::detail
