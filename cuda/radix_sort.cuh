#pragma once

#include "cuda/device.cuh"

namespace stagewise::detail {

/// Stably sorts pairs by the lowest `bits` bits of their keys. Both arrays may be replaced.
void radix_sort_pairs(Device& device, DeviceArray<Word>& keys, DeviceArray<Index>& values,
                      int bits);

}  // namespace stagewise::detail
