#pragma once

#include "host/problems/job_shop/bound/maintenance_tables.hpp"
#include "host/problems/job_shop/bound/shaving.hpp"

namespace stagewise::detail {

/// The order of Gromicho et al. is not defined for operations of length zero.
inline const Features kOrderedSequencesSupport{};
/// With these features some optimum is an active schedule, so a search need not be `exhaustive`.
inline const Features kActiveSchedulesSupport{feature::kZeroDurations};
inline const Features kMachineOrdersSupport{feature::kZeroDurations};

/// The recurrence of Gromicho et al., with or without its state-space reduction.
Formulation ordered_sequences(const FlatShop& shop, bool reduce);

struct ScheduleSearch {
  const FlatShop& forward;   ///< Must outlive the formulation.
  const FlatShop& searched;  ///< `forward` itself, or its reverse.
  const MaintenanceTables& maintenance;
  const TimeWindows* windows;  ///< The forward shop's; null to search without propagation.
  std::int64_t limit;
  bool exhaustive;
  Mode mode;
};

Formulation partial_schedules(const ScheduleSearch& search);

/// The formulation of `MachineOrders`, or nothing where propagation could miss a cycle or take too
/// long over one.
std::optional<Formulation> machine_orders(const FlatShop& shop, const TimeWindows& windows,
                                          std::int64_t limit, Mode mode);

}  // namespace stagewise::detail
