// CUB does not compile without nvcc. This keeps its contract: stable, on the given bits alone, and
// with the result in new buffers.
#include "cuda/radix_sort.cuh"

namespace stagewise::detail {

void radix_sort_pairs(Device& device, DeviceArray<Word>& keys, DeviceArray<Index>& values,
                      int bits) {
  if (bits == 0 || keys.size() < 2) return;
  DeviceArray<Word> sorted_keys(device, keys.size());
  DeviceArray<Index> sorted_values(device, keys.size());
  const emulator::DeviceAccess access;
  std::vector<std::pair<Word, std::size_t>> order(keys.size());
  for (std::size_t index = 0; index < order.size(); ++index) {
    order[index] = {keys.data()[index] & low_bits(bits), index};
  }
  std::sort(order.begin(), order.end());
  for (std::size_t index = 0; index < order.size(); ++index) {
    sorted_keys.data()[index] = keys.data()[order[index].second];
    sorted_values.data()[index] = values.data()[order[index].second];
  }
  keys.swap(sorted_keys);
  values.swap(sorted_values);
}

}  // namespace stagewise::detail
