#pragma once

#include "host/driver/searchable.hpp"

namespace stagewise::detail {

/// For the makespan: NEH (Nawaz, Enscore and Ham) unless there is a start, then the iterated greedy
/// of Ruiz and Stützle. All positions for a job are tried in one pass, by Taillard's acceleration.
Sequence iterated_greedy(const Matrix& times, Effort effort);

}  // namespace stagewise::detail
