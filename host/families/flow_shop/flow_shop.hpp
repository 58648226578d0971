#pragma once

#include "host/common/shop/permutation_shop.hpp"

namespace stagewise::detail {

/// Chooses among the problems below, or makes one machine's.
std::unique_ptr<Problem> make_flow_shop(ShopData data);

class FlowShop : public PermutationShop {
 public:
  using PermutationShop::PermutationShop;

 protected:
  std::unique_ptr<Problem> make_variant(ShopData data) const final {
    return make_flow_shop(std::move(data));
  }
};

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

/// The same with side constraints, as a tour with time windows, for fewer than `kMaxItems` jobs.
inline const Features kNoWaitPathSupports{feature::kNoWait, feature::kReleaseDates,
                                          feature::kDeadlines, feature::kPrecedences,
                                          feature::kZeroDurations};
std::unique_ptr<Problem> make_no_wait_path(ShopData data);

}  // namespace stagewise::detail
