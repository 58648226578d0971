#pragma once

#include "host/common/shop/shop_data.hpp"

namespace stagewise::detail {

/// The checker and the timetable of a sequence, which is scheduled as early as it can be. They work
/// from the user's data and share no code with the search.
class PermutationShop : public Problem {
 public:
  PermutationShop(ShopData data, const Features& supported)
      : Problem(features_of(data), supported), data_(std::move(data)), terms_(data_) {}

  std::int64_t evaluate(const Solution& solution) const override;
  std::optional<Timetable> timetable(const Solution& solution) const override;
  std::int64_t ceiling() const override;
  std::string evident_infeasibility() const override;
  std::string identity_bytes() const override;

 protected:
  ShopData data_;
  ShopTerms terms_;

 private:
  /// When each job ends, its tail included.
  Numbers ends_of(const Timetable& table) const;
};

}  // namespace stagewise::detail
