#pragma once

#include <variant>

#include "host/engine/cpu/model_kernels.hpp"
#include "kernels/models/flow_shop/guided.hpp"

namespace stagewise::detail {

using AnyGuidedShop =
    std::variant<const GuidedMakespan<std::int16_t>*, const GuidedMakespan<std::int32_t>*,
                 const GuidedMakespan<std::int64_t>*, const GuidedSum<std::int32_t>*,
                 const GuidedSum<std::int64_t>*>;

/// The model's sieve in SIMD lanes, for any stage but the last.
void sift_shop_batch(const AnyGuidedShop& model, SiftTask& task);

}  // namespace stagewise::detail
