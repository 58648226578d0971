// The polynomial cases of one machine (Lenstra, chapter 4). Each rule solves a relaxation of any
// instance with its objective, so it gives a bound. Where nothing was relaxed, its sequence meets
// it.
#pragma once

#include "host/problems/machines/shop_data.hpp"

namespace stagewise::detail {

struct RuleResult {
  std::int64_t bound = -kInfinity;  ///< `kInfinity` if the deadlines cannot be met.
  Sequence sequence;                ///< The rule's order, which may break any constraint.
  bool rounded = false;             ///< The weights were too large to tabulate.
};

/// Takes any number of jobs. After a stop the bound still holds.
RuleResult apply_classical_rules(ShopTerms terms, const Precedences& precedences, const Stop& stop);

}  // namespace stagewise::detail
