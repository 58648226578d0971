#pragma once

#include "cuda/runtime/columns.cuh"

namespace stagewise::detail {

inline constexpr Index kSmallBatch = 1024;

/// Sorts and filters a small batch in one launch, where the general way takes a dozen or more. It
/// returns the positions kept, and writes their number to `kept` on the device. It always filters
/// exactly.
DeviceArray<Index> filter_small_batch(const Columns& labels, Index* kept);

}  // namespace stagewise::detail
