#pragma once

#include "host/problems/job_shop/mode_shop.hpp"

namespace stagewise::detail {

Formulation appended_modes(const ModeShop& shop, Mode mode);
/// The bound of `AppendedModes` for the empty schedule.
std::int64_t bound_by_appending(const ModeShop& shop);

/// Whether `ModeDecisions` has few enough moves, and would find a cycle of orders in few laps.
bool suits_mode_decisions(const ModeShop& shop, std::int64_t limit);

/// Adds the formulation of `ModeDecisions` to the plan, and the bound that propagation gives at the
/// root. No schedule's value is below `floor`.
void plan_mode_decisions(const ModeShop& shop, std::int64_t floor, std::int64_t limit, Plan& plan);

}  // namespace stagewise::detail
