#pragma once

#include "host/problems/machines/shop_data.hpp"

namespace stagewise::detail {

/// Each job runs on one of the machines, for its time there.
std::unique_ptr<Problem> make_parallel_machines(ShopData data);

}  // namespace stagewise::detail
