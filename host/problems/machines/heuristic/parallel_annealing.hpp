#pragma once

#include "host/problems/machines/shop_data.hpp"

namespace stagewise::detail {

/// Simulated annealing by moving runs of jobs and swapping jobs, within and between machines. It
/// starts from the effort's solution or from list scheduling, and returns nothing if it cannot meet
/// the deadlines.
std::optional<Solution> anneal_machines(const ShopTerms& terms, Effort effort);

}  // namespace stagewise::detail
