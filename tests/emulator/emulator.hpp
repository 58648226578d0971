// Runs the CUDA engine's own source on the CPU: the runtime calls that it makes, as the toolkit
// declares them, and kernels as one fiber for each thread.
//
// It makes these faults observable: a host access to device memory (a segmentation fault), a use of
// uninitialised or freed device memory (it holds junk, and is poisoned under AddressSanitizer), a
// read of a copy's target before it is waited for, an over-limit launch, a barrier that some
// threads miss, a missing barrier (in reverse or shuffled order) and a failed allocation.
#pragma once

#include <cuda_runtime_api.h>

#include <cstddef>
#include <cstdint>
#include <functional>

#include "tests/emulator/settings.hpp"

// NOLINTBEGIN(bugprone-reserved-identifier, readability-identifier-naming): CUDA's own names.
#undef __global__
#undef __device__
#undef __launch_bounds__
#define __global__
#define __device__
#define __launch_bounds__(...)

struct EmulatedIndex {
  unsigned x = 0;
};
extern EmulatedIndex threadIdx, blockIdx, blockDim, gridDim;

int __syncthreads_or(int vote);
inline void __syncthreads() { __syncthreads_or(0); }

inline unsigned __vcmpgts2(unsigned first, unsigned second) {
  const auto above = [&](int shift) {
    return static_cast<std::int16_t>(first >> shift) > static_cast<std::int16_t>(second >> shift)
               ? 0xffffU << shift
               : 0U;
  };
  return above(0) | above(16);
}

// NOLINTEND(bugprone-reserved-identifier, readability-identifier-naming)

namespace emulator {

/// While one exists, this thread alone may touch device memory.
class DeviceAccess {
 public:
  DeviceAccess();
  DeviceAccess(const DeviceAccess&) = delete;
  DeviceAccess& operator=(const DeviceAccess&) = delete;
  ~DeviceAccess();
};

void launch(unsigned blocks, unsigned threads, std::size_t shared_bytes,
            const std::function<void()>& kernel);
void* dynamic_shared_memory();

/// Records the status for `cudaGetLastError`, and returns it.
cudaError_t fail(cudaError_t status);

}  // namespace emulator
