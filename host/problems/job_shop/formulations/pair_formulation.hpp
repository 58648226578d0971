#pragma once

#include "host/problems/job_shop/bound/shaving.hpp"
#include "kernels/models/job_shop/pair_orders.hpp"

namespace stagewise::detail {

inline const Features kPairOrdersSupport{feature::kZeroDurations, feature::kMaintenance};

/// Whether no machine has too many operations, and no cycle of orders takes long to refute.
bool suits_pair_orders(const FlatShop& shop, std::int64_t limit);

/// The model's operation i is `shop.on_machine[i]`. Identical jobs are in order from the start.
template <class Value>
PairOrders<Value> pair_model(const FlatShop& shop, const TimeWindows& windows, TableStore& tables);

/// The shop must outlive the formulation.
Formulation pair_orders(const FlatShop& shop, const TimeWindows& windows, std::int64_t limit);

}  // namespace stagewise::detail
