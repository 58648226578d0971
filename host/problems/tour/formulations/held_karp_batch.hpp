#pragma once

#include "host/engine/cpu/model_kernels.hpp"
#include "kernels/models/tour/held_karp.hpp"

namespace stagewise::detail {

/// The model's expansion with one SIMD lane for each next city.
void expand_held_karp_batch(const HeldKarp<std::int16_t>& model, ExpandTask& task);
void expand_held_karp_batch(const HeldKarp<std::int32_t>& model, ExpandTask& task);

}  // namespace stagewise::detail
