#pragma once

#include "host/problems/path/path_problem.hpp"

namespace stagewise::detail {

/// Simulated annealing by swapping neighbouring runs of nodes and, with windows, by reversing one.
/// Lateness is removed first; it returns nothing if some remains.
std::optional<Solution> anneal_path(const ConstrainedTourData& data, Effort effort);

}  // namespace stagewise::detail
