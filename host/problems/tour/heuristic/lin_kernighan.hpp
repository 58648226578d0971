#pragma once

#include "host/problems/tour/neighbours.hpp"

namespace stagewise::detail {

std::int64_t cycle_length(const Distances& distances, const Sequence& cycle);

/// Iterated Lin–Kernighan. Each link of a chain is the best 3-opt move on the candidate lists, or
/// where direction matters the one that reverses nothing, and the kicks are double bridges. Stops
/// at a tour of length `effort.bound`.
Sequence improve_tour(const Distances& distances, const CandidateLists& candidates, Sequence start,
                      Effort effort);

}  // namespace stagewise::detail
