#pragma once

#include <thrust/execution_policy.h>

#include "cuda/device.cuh"

namespace stagewise::detail {

/// Runs Thrust on the device's stream, with temporary storage from its pool, and without the
/// synchronisation that Thrust otherwise adds after each algorithm.
class ThrustCall {
 public:
  using value_type = char;

  explicit ThrustCall(Device& device) : device_(device) {}

  char* allocate(std::ptrdiff_t bytes) {
    return static_cast<char*>(device_.allocate(padded(static_cast<std::size_t>(bytes))));
  }
  void deallocate(char* pointer, std::size_t bytes) { device_.release(pointer, padded(bytes)); }

  auto policy() {
#ifdef STAGEWISE_EMULATOR
    return thrust::device;
#else
    return thrust::cuda::par_nosync(*this).on(device_.stream());
#endif
  }

 private:
  static std::size_t padded(std::size_t bytes) { return bytes + 1; }

  Device& device_;
#ifdef STAGEWISE_EMULATOR
  emulator::DeviceAccess access_;
#endif
};

}  // namespace stagewise::detail
