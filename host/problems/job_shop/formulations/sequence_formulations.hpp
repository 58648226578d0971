#pragma once

#include "host/problems/job_shop/bound/maintenance_tables.hpp"
#include "host/problems/job_shop/bound/shaving.hpp"

namespace stagewise::detail {

/// The paper's order is not defined for operations of length zero.
inline const Features kOrderedSequencesSupport{};
/// With these some optimum is an active schedule, so a search need not be `exhaustive`.
inline const Features kActiveSchedulesSupport{feature::kZeroDurations};
inline const Features kMachineOrdersSupport{feature::kZeroDurations};

/// The recurrence of Gromicho et al., with or without its state-space reduction.
Formulation ordered_sequences(const FlatShop& shop, bool reduce);

struct ScheduleSearch {
  const FlatShop& forward;   ///< Must outlive the formulation.
  const FlatShop& searched;  ///< The same object, or its reverse.
  const MaintenanceTables& maintenance;
  const TimeWindows* windows;  ///< Of the forward shop; null to search without propagation.
  std::int64_t limit;
  bool exhaustive;
  Mode mode;
};

Formulation partial_schedules(const ScheduleSearch& search);

/// Nothing where propagation could miss a cycle or take too long over one.
std::optional<Formulation> machine_orders(const FlatShop& shop, const TimeWindows& windows,
                                          std::int64_t limit, Mode mode);

}  // namespace stagewise::detail
