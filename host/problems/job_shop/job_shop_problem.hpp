#pragma once

#include "host/problems/job_shop/job_shop_data.hpp"

namespace stagewise::detail {

inline const Features kClassicalShopSupports{feature::kMaintenance, feature::kZeroDurations};
std::unique_ptr<Problem> make_job_shop(JobShopData data);

}  // namespace stagewise::detail
