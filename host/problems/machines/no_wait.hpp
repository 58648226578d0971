// Shops whose makespan is the length of a tour: those without waiting, and one machine with
// changeovers.
#pragma once

#include "host/problems/machines/permutation_shop.hpp"

namespace stagewise::detail {

inline const Features kNoWaitShopSupports =
    feature::kSetups | Features{feature::kNoWait, feature::kOwnRoutes, feature::kZeroDurations};

/// A shop without side constraints, solved as a shortest cycle.
std::unique_ptr<Problem> make_no_wait_shop(ShopData data, ShopMaker make_variant);

/// The shop as a shortest cycle or, with side constraints, as a tour with time windows. Null if it
/// can be neither.
std::unique_ptr<Problem> as_tour_problem(const ShopData& data, ShopMaker make_variant);

}  // namespace stagewise::detail
