#pragma once

#include "host/problems/machines/shop_data.hpp"

namespace stagewise::detail {

std::unique_ptr<Problem> make_one_machine(ShopData data);

}  // namespace stagewise::detail
