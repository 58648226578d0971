// A pool of like machines is solved as that many machines, of which an operation may use any.
#pragma once

#include "host/problems/job_shop/job_shop_data.hpp"

namespace stagewise::detail {

/// These take the text of --machines, and name the new machines in the facts.
JobShopData with_pools(JobShopData shop, const std::string& pools, Facts& facts);
ShopData parallel_with_pools(ShopData shop, const std::string& pools, Facts& facts);

}  // namespace stagewise::detail
