#pragma once

#include "host/problems/machines/classical_rules.hpp"

namespace stagewise::detail {

/// The least weight of tardy jobs if all are released with the first and nothing else constrains
/// them. Those on time then run by due date, so only their set is to be chosen.
RuleResult least_tardy_weight(const ShopTerms& terms, const Stop& stop);

}  // namespace stagewise::detail
