// CUB's algorithms on plain words, compiled once. None of them waits for the device: a count that
// one finds is written to device memory.
#pragma once

#include "cuda/runtime/device.cuh"

namespace stagewise::detail {

/// Stands in a list of positions for one that has been dropped.
inline constexpr Index kGap = ~Index{0};

/// Some bits of each of an array of words.
struct BitField {
  const Word* words;
  Word mask = ~Word{0};

  STAGEWISE_HD Word operator()(Index index) const { return words[index] & mask; }
};

/// Stably sorts pairs by the lowest `bits` bits of their keys. Both arrays may be replaced.
void radix_sort_pairs(Device& device, DeviceArray<Word>& keys, DeviceArray<Index>& values,
                      int bits);

/// Keeps the first position of each run of equal `keys`.
void unique_by_key(Device& device, BitField keys, DeviceArray<Index>& positions, Index* kept);

/// Closes the gaps, keeping the order.
void drop_gaps(Device& device, DeviceArray<Index>& positions, Index* kept);

void exclusive_sum(Device& device, Word* values, Index count);
void running_maximum(Device& device, Word* values, Index count);

/// Writes the least value so far in each run of equal `segments`.
void segmented_running_minimum(Device& device, BitField segments, BitField values, Word* minima,
                               Index count);

}  // namespace stagewise::detail
