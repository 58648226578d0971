#pragma once

#include "host/problems/machines/job_values.hpp"
#include "host/problems/machines/shop_variants.hpp"

namespace stagewise::detail {

/// Makes a family's problem of a shop.
using ShopMaker = std::unique_ptr<Problem> (*)(ShopData);

/// What one machine, parallel machines and the flow shop have in common.
class ShopProblem : public Problem {
 public:
  ShopProblem(ShopData data, const Features& supported, ShopMaker make_variant)
      : Problem(features_of(data), supported),
        data_(std::move(data)),
        terms_(data_),
        make_variant_(make_variant) {}

  std::int64_t ceiling() const override { return terms_.ceiling(); }
  std::string identity_bytes() const override { return identity_of(data_); }
  std::string evident_infeasibility(const HostContext& /*host*/) const override {
    return hopeless_job(terms_, facts);
  }

  std::optional<Rescaling> rescaling() const override {
    std::optional<ShopVariant> variant = in_own_units(data_);
    if (!variant) return std::nullopt;
    return Rescaling{named_like_this(make_variant_(std::move(variant->data))), variant->values, {}};
  }

 protected:
  ShopData data_;
  ShopTerms terms_;
  ShopMaker make_variant_;
};

}  // namespace stagewise::detail
