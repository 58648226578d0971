#include <thrust/iterator/counting_iterator.h>
#include <thrust/iterator/transform_iterator.h>

#include <cub/device/device_radix_sort.cuh>
#include <cub/device/device_scan.cuh>
#include <cub/device/device_select.cuh>

#include "cuda/runtime/primitives.cuh"

namespace stagewise::detail {
namespace {

struct IsNoGap {
  STAGEWISE_HD bool operator()(Index position) const { return position != kGap; }
};

struct Equal {
  STAGEWISE_HD bool operator()(Word first, Word second) const { return first == second; }
};

struct Larger {
  STAGEWISE_HD Word operator()(Word first, Word second) const { return std::max(first, second); }
};

struct Smaller {
  STAGEWISE_HD Word operator()(Word first, Word second) const { return std::min(first, second); }
};

auto items_of(BitField field) {
  return thrust::make_transform_iterator(thrust::counting_iterator<Index>(0), field);
}

/// Calls `algorithm(storage, bytes, stream)` to size its storage, and again to run it.
template <class Algorithm>
void run_cub(Device& device, const char* name, Algorithm&& algorithm) {
  std::size_t bytes = 0;
  check_cuda(algorithm(nullptr, bytes, device.stream()), name);
  // A null pointer would make the second call another size query.
  const DeviceArray<char> storage(device, std::max<std::size_t>(bytes, 1));
  check_cuda(algorithm(storage.data(), bytes, device.stream()), name);
}

}  // namespace

void radix_sort_pairs(Device& device, DeviceArray<Word>& keys, DeviceArray<Index>& values,
                      int bits) {
  if (bits == 0 || keys.size() < 2) return;
  const auto count = static_cast<Index>(keys.size());
  DeviceArray<Word> other_keys(device, count);
  DeviceArray<Index> other_values(device, count);
  // The double-buffer form may overwrite both halves, and in return needs little storage.
  cub::DoubleBuffer<Word> key_halves(keys.data(), other_keys.data());
  cub::DoubleBuffer<Index> value_halves(values.data(), other_values.data());
  run_cub(device, "a sort", [&](void* storage, std::size_t& bytes, cudaStream_t stream) {
    return cub::DeviceRadixSort::SortPairs(storage, bytes, key_halves, value_halves, count, 0, bits,
                                           stream);
  });
  if (key_halves.Current() != keys.data()) keys.swap(other_keys);
  if (value_halves.Current() != values.data()) values.swap(other_values);
}

void unique_by_key(Device& device, BitField keys, DeviceArray<Index>& positions, Index* kept) {
  const DeviceArray<Word> first_keys(device, positions.size());
  DeviceArray<Index> firsts(device, positions.size());
  run_cub(device, "a unique", [&](void* storage, std::size_t& bytes, cudaStream_t stream) {
    return cub::DeviceSelect::UniqueByKey(storage, bytes, items_of(keys), positions.data(),
                                          first_keys.data(), firsts.data(), kept,
                                          static_cast<int>(positions.size()), stream);
  });
  positions.swap(firsts);
}

void drop_gaps(Device& device, DeviceArray<Index>& positions, Index* kept) {
  DeviceArray<Index> closed(device, positions.size());
  run_cub(device, "a selection", [&](void* storage, std::size_t& bytes, cudaStream_t stream) {
    return cub::DeviceSelect::If(storage, bytes, positions.data(), closed.data(), kept,
                                 static_cast<int>(positions.size()), IsNoGap{}, stream);
  });
  positions.swap(closed);
}

void exclusive_sum(Device& device, Word* values, Index count) {
  run_cub(device, "a scan", [&](void* storage, std::size_t& bytes, cudaStream_t stream) {
    return cub::DeviceScan::ExclusiveSum(storage, bytes, values, values, count, stream);
  });
}

void running_maximum(Device& device, Word* values, Index count) {
  run_cub(device, "a scan", [&](void* storage, std::size_t& bytes, cudaStream_t stream) {
    return cub::DeviceScan::InclusiveScan(storage, bytes, values, values, Larger{}, count, stream);
  });
}

void segmented_running_minimum(Device& device, BitField segments, BitField values, Word* minima,
                               Index count) {
  run_cub(device, "a scan", [&](void* storage, std::size_t& bytes, cudaStream_t stream) {
    return cub::DeviceScan::InclusiveScanByKey(storage, bytes, items_of(segments), items_of(values),
                                               minima, Smaller{}, count, Equal{}, stream);
  });
}

}  // namespace stagewise::detail
