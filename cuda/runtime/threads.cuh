// What kernels share: a thread's place in the grid, shared memory, and sums across a warp.
#pragma once

#include "cuda/runtime/device.cuh"

namespace stagewise::detail {

inline constexpr unsigned kWholeWarp = ~0U;

/// The block's dynamic shared memory, from this byte on.
template <class T>
__device__ T* shared_memory(unsigned offset = 0) {
  extern __shared__ __align__(16) unsigned char dynamic_shared[];  // NOLINT(*-c-arrays)
  return reinterpret_cast<T*>(dynamic_shared + offset);
}

__device__ inline Index thread_index() { return blockIdx.x * blockDim.x + threadIdx.x; }
__device__ inline Index thread_count() { return gridDim.x * blockDim.x; }
__device__ inline Index lane_index() { return threadIdx.x % kWarpSize; }

/// The host sets this flag while kernels run. They then skip the rest of their work.
__device__ inline bool stop_requested(const Index* flag) {
  return *static_cast<const volatile Index*>(flag) != 0;
}

/// The sum over this lane and those before it. The whole warp must call it, like every function
/// here with `warp` in its name.
template <class T>
__device__ T warp_running_sum(T value) {
  for (unsigned distance = 1; distance < kWarpSize; distance *= 2) {
    const T before = __shfl_up_sync(kWholeWarp, value, distance);
    if (lane_index() >= distance) value += before;
  }
  return value;
}

template <class T, class Combine>
__device__ T warp_reduce(T value, Combine combine) {
  for (int distance = kWarpSize / 2; distance > 0; distance /= 2)
    value = combine(value, __shfl_xor_sync(kWholeWarp, value, distance));
  return value;
}

template <class T>
__device__ T warp_sum(T value) {
  return warp_reduce(value, [](T first, T second) { return first + second; });
}

__device__ inline Word warp_maximum(Word value) {
  return warp_reduce(value, [](Word first, Word second) { return std::max(first, second); });
}

/// Adds atomically, and returns the count before.
__device__ inline Word add_to_count(Word& count, Index more) {
  return atomicAdd(reinterpret_cast<unsigned long long*>(&count), more);
}

/// Raises `target` to the warp's largest value.
__device__ inline void raise_to_warp_maximum(Word& target, Word value) {
  value = warp_maximum(value);
  if (lane_index() == 0 && value > 0)
    atomicMax(reinterpret_cast<unsigned long long*>(&target), value);
}

}  // namespace stagewise::detail
