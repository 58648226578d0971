#pragma once

#include "host/portfolio/searchable.hpp"
#include "host/search/settings.hpp"

namespace stagewise::detail {

/// Solves a problem with a portfolio of tasks: the proof, target by target, and beside it the local
/// search, beams of growing width, and the same for its relaxation. Under MPI only rank 0 gets the
/// outcome.
Outcome run_strategy(Searchable& problem, const Settings& settings);

}  // namespace stagewise::detail
