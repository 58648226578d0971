#pragma once

#include "host/problems/permutation/shop_data.hpp"

namespace stagewise::detail {

/// The makespan, with no release dates, deadlines, tails or precedences.
std::unique_ptr<Problem> make_makespan_flow_shop(ShopData data);

/// Any objective and any constraints.
std::unique_ptr<Problem> make_general_flow_shop(ShopData data);

/// The makespan without waiting, with no other constraints. Jobs may have routes of their own.
std::unique_ptr<Problem> make_no_wait_shop(ShopData data);

}  // namespace stagewise::detail
