#pragma once

#include "host/driver/searchable.hpp"
#include "host/driver/settings.hpp"

namespace stagewise::detail {

/// The search strategy of every problem: a heuristic start, then the proof, target by target, with
/// heuristics and beams of growing width beside it.
Outcome run_strategy(Searchable& problem, const Settings& settings);

}  // namespace stagewise::detail
