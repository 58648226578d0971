#pragma once

#include "host/methods/twins.hpp"
#include "host/problems/machines/shop_data.hpp"

namespace stagewise::detail {

/// The precedences that a search follows: the given ones and, where one optimum is enough, a chain
/// through each set of jobs that are alike in every number and in no given precedence. Renaming
/// such jobs changes no value, so some optimum has them in order.
Precedences with_twins_in_order(const ShopTerms& terms, Precedences given, Mode mode);

}  // namespace stagewise::detail
