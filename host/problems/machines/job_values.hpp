// The part of the checkers that all shops share. It works from the user's data, and shares no code
// with the search.
#pragma once

#include "host/problems/machines/shop_data.hpp"

namespace stagewise::detail {

/// The objective of a timetable. Throws `InvalidSolution` if a job misses its deadline.
std::int64_t value_of(const ShopData& data, const Timetable& table);

/// Throws `InvalidSolution` unless the sequence has every job once, after its predecessors.
void require_order(const ShopData& data, const Sequence& sequence);

/// Names a job that cannot meet its deadline even alone, if there is one.
std::string hopeless_job(const ShopTerms& terms, const Facts& facts);

}  // namespace stagewise::detail
