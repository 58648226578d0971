#pragma once

#include "host/problems/permutation/shop_data.hpp"

namespace stagewise::detail {

std::unique_ptr<Problem> make_single_machine(ShopData data);

}  // namespace stagewise::detail
