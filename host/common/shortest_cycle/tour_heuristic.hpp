#pragma once

#include "host/problem/distances.hpp"

namespace stagewise::detail {

/// Iterated local search: segment swaps (the 3-opt move that reverses nothing) and, when symmetric,
/// 2-opt, over near neighbours, with double-bridge kicks. Stops at a tour of length `effort.bound`.
Sequence improve_tour(const Distances& distances, const Sequence* start, Effort effort);

}  // namespace stagewise::detail
