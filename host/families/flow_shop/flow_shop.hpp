#pragma once

#include "host/common/shop/shop_data.hpp"

namespace stagewise::detail {

inline const Features kMakespanShopSupports{feature::kZeroDurations};
std::unique_ptr<Problem> make_makespan_flow_shop(ShopData data);

inline const Features kGeneralShopSupports =
    feature::kRegularObjectives | Features{feature::kReleaseDates, feature::kDeadlines,
                                           feature::kTails,        feature::kPrecedences,
                                           feature::kNoWait,       feature::kZeroDurations};
std::unique_ptr<Problem> make_general_flow_shop(ShopData data);

/// The makespan without waiting, as a shortest cycle.
inline const Features kNoWaitShopSupports{feature::kNoWait, feature::kOwnRoutes,
                                          feature::kZeroDurations};
std::unique_ptr<Problem> make_no_wait_shop(ShopData data);

}  // namespace stagewise::detail
