#pragma once

#include "host/problems/machines/shop_data.hpp"

namespace stagewise::detail {

/// For the makespan or the maximum lateness, with release dates, precedences, setups and blocking:
/// NEH (Nawaz, Enscore and Ham) unless there is a start, then the iterated greedy of Ruiz and
/// Stützle. All positions for a job are tried in one pass, by Taillard's acceleration. `guess`, if
/// not empty, is returned where it is better, and at once if it meets the bound.
Sequence iterated_greedy(const ShopTerms& terms, const Precedences& precedences,
                         const Sequence& guess, Effort effort);

}  // namespace stagewise::detail
