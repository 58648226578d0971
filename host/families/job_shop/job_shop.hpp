#pragma once

#include "host/common/shop/job_shop_data.hpp"

namespace stagewise::detail {

std::unique_ptr<Problem> make_job_shop(JobShopData data);

}  // namespace stagewise::detail
