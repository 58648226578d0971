#pragma once

#include "host/problems/distances.hpp"

namespace stagewise::detail {

/// Partition crossover (Whitley, Hains and Howe). The edges in which two cycles differ fall into
/// connected parts. This is the shorter cycle, with each of the other's parts that is shorter and
/// leaves it one cycle.
Sequence recombine(const Distances& distances, Sequence one, Sequence other);

}  // namespace stagewise::detail
