// Finding the best few without sorting all.
#pragma once

#include "cuda/runtime/columns.cuh"

namespace stagewise::detail {

/// The word that would be at place `nth` if they were sorted. Waits for the device.
Word nth_device_word(Device& device, const Word* words, Index count, Index nth);

struct BestLabels {
  DeviceArray<Index> positions;  ///< The first `width` count, and they rise.
  std::int64_t least_dropped;
};

/// The `width` labels of least bound, of more than so many.
BestLabels select_by_bound(const Columns& labels, Index width);

}  // namespace stagewise::detail
