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
  std::string evident_infeasibility(const HostContext& /*host*/) const override;
  std::string identity_bytes() const override;
  std::size_t heuristic_bytes() const override {
    return 16 * terms_.times.cells.size() + 100 * terms_.release.size();
  }

  std::optional<Rescaling> rescaling() const override;
  std::optional<Relaxation> relaxation() const override;
  std::optional<Parts> parts() override;

 protected:
  /// The problem that this family makes of other data.
  virtual std::unique_ptr<Problem> make_variant(ShopData data) const = 0;

  ShopData data_;
  ShopTerms terms_;

 private:
  /// When each job ends, its tail included.
  Numbers ends_of(const Timetable& table) const;
};

}  // namespace stagewise::detail
