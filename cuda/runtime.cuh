// The CUDA runtime, or the tests' emulator of it, and the check on every call.
#pragma once

#ifdef STAGEWISE_EMULATOR
#include STAGEWISE_EMULATOR
#else
#include <cuda_runtime.h>
#endif

#include <string>

#include "host/support/errors.hpp"

namespace stagewise::detail {

inline void check_cuda(cudaError_t status, const char* call) {
  if (status == cudaSuccess) return;
  const std::string message = std::string(call) + " failed: " + cudaGetErrorString(status);
  if (status == cudaErrorMemoryAllocation) {
    // The failure is recoverable, and the next launch must not report it as its own.
    static_cast<void>(cudaGetLastError());
    throw OutOfMemory(message);
  }
  throw std::runtime_error(message);
}

#if defined(__CUDACC__) || defined(STAGEWISE_EMULATOR)

/// The block's dynamic shared memory.
template <class T>
__device__ T* shared_memory() {
#ifdef STAGEWISE_EMULATOR
  return static_cast<T*>(emulator::dynamic_shared_memory());
#else
  extern __shared__ __align__(16) unsigned char dynamic_shared[];
  return reinterpret_cast<T*>(dynamic_shared);
#endif
}

__device__ inline std::size_t thread_index() {
  return static_cast<std::size_t>(blockIdx.x) * blockDim.x + threadIdx.x;
}

__device__ inline std::size_t thread_count() {
  return static_cast<std::size_t>(gridDim.x) * blockDim.x;
}

#endif

}  // namespace stagewise::detail

#define STAGEWISE_CUDA(call) ::stagewise::detail::check_cuda((call), #call)
