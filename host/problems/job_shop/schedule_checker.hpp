#pragma once

#include "host/problems/job_shop/job_shop_data.hpp"

namespace stagewise::detail {

/// The bars of a solution. Throws `InvalidSolution` if it has the wrong number of them.
Timetable job_shop_timetable(const JobShopData& data, const Solution& solution);

/// The objective, or `InvalidSolution` with the cause. An operation of length zero still needs its
/// machine: it may not lie inside another.
std::int64_t check_job_shop(const JobShopData& data, const Solution& solution);

}  // namespace stagewise::detail
