#pragma once

#include "host/problem/distances.hpp"

namespace stagewise::detail {

/// Karp's patching: makes one cycle of a permutation, by joining its smallest cycle to another with
/// the cheapest exchange of two successors, again and again.
Sequence patch_cycles(const Distances& distances, Sequence successors);

}  // namespace stagewise::detail
