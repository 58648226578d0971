#pragma once

#include "host/problems/machines/shop_data.hpp"

namespace stagewise::detail {

/// Makes a family's problem of a shop.
using ShopMaker = std::unique_ptr<Problem> (*)(ShopData);

/// The checker and the timetable of a sequence, which is scheduled as early as it can be. They work
/// from the user's data and share no code with the search.
class PermutationShop : public Problem {
 public:
  PermutationShop(ShopData data, const Features& supported, ShopMaker make_variant)
      : Problem(features_of(data), supported),
        data_(std::move(data)),
        terms_(data_),
        make_variant_(make_variant) {}

  std::int64_t evaluate(const Solution& solution) const override;
  std::optional<Timetable> timetable(const Solution& solution) const override;
  std::int64_t ceiling() const override { return terms_.ceiling(); }
  std::string evident_infeasibility(const HostContext& /*host*/) const override;
  std::string identity_bytes() const override { return identity_of(data_); }
  std::size_t heuristic_bytes() const override {
    return 16 * terms_.times.cells.size() + 100 * terms_.release.size();
  }

  std::optional<Rescaling> rescaling() const override;
  std::optional<RelaxedProblem> relaxed_problem() const override;
  std::optional<Parts> parts() override;

 protected:
  ShopData data_;
  ShopTerms terms_;

 private:
  /// A value needs only each job's last bar. All bars take more memory than the instance does.
  Timetable schedule(const Sequence& sequence, bool last_bars_only) const;

  ShopMaker make_variant_;
};

}  // namespace stagewise::detail
