#pragma once

#include "host/problems/machines/permutation_shop.hpp"

namespace stagewise::detail {

/// Chooses among the problems below, or makes one machine's.
std::unique_ptr<Problem> make_flow_shop(ShopData data);

inline const Features kMakespanShopSupports{feature::kZeroDurations};
std::unique_ptr<Problem> make_makespan_flow_shop(ShopData data);

/// The makespan where setups or blocking couple each job to the one before it.
inline const Features kCoupledShopSupports =
    feature::kSetups | Features{feature::kBlocking, feature::kReleaseDates, feature::kPrecedences,
                                feature::kZeroDurations};
bool fits_coupled_flow_shop(const ShopData& data);
std::unique_ptr<Problem> make_coupled_flow_shop(ShopData data);

inline const Features kGeneralShopSupports =
    feature::kRegularObjectives | kCoupledShopSupports |
    Features{feature::kDeadlines, feature::kTails, feature::kNoWait, feature::kCostCurves};
std::unique_ptr<Problem> make_general_flow_shop(ShopData data);

}  // namespace stagewise::detail
