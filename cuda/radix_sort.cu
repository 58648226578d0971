// The only direct call to CUB. The emulator has its own version of this file.
#include <cub/device/device_radix_sort.cuh>

#include "cuda/radix_sort.cuh"

namespace stagewise::detail {

void radix_sort_pairs(Device& device, DeviceArray<Word>& keys, DeviceArray<Index>& values,
                      int bits) {
  if (bits == 0 || keys.size() < 2) return;
  const auto count = static_cast<Index>(keys.size());
  DeviceArray<Word> other_keys(device, count);
  DeviceArray<Index> other_values(device, count);
  // The double-buffer form may overwrite both halves, and in return needs little storage.
  cub::DoubleBuffer<Word> key_halves(keys.data(), other_keys.data());
  cub::DoubleBuffer<Index> value_halves(values.data(), other_values.data());
  std::size_t bytes = 0;
  STAGEWISE_CUDA(cub::DeviceRadixSort::SortPairs(nullptr, bytes, key_halves, value_halves, count, 0,
                                                 bits, device.stream()));
  // A null pointer would make the second call another size query.
  const DeviceArray<char> storage(device, std::max<std::size_t>(bytes, 1));
  STAGEWISE_CUDA(cub::DeviceRadixSort::SortPairs(storage.data(), bytes, key_halves, value_halves,
                                                 count, 0, bits, device.stream()));
  if (key_halves.Current() != keys.data()) keys.swap(other_keys);
  if (value_halves.Current() != values.data()) values.swap(other_values);
}

}  // namespace stagewise::detail
