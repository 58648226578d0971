#pragma once

#include "host/problems/job_shop/job_shop_data.hpp"

namespace stagewise::detail {

/// A job shop with any of: a choice of machines, setups, dates, and an objective other than the
/// makespan.
std::unique_ptr<Problem> make_flexible_shop(JobShopData data);

}  // namespace stagewise::detail
