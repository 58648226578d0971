// The CUDA runtime, and the check on every call.
#pragma once

#include <cuda_runtime.h>

#include <string>

#include "host/support/errors.hpp"

namespace stagewise::detail {

inline void check_cuda(cudaError_t status, const char* call) {
  if (status == cudaSuccess) return;
  const std::string message = std::string(call) + " failed: " + cudaGetErrorString(status);
  // The next launch must not report this error as its own.
  static_cast<void>(cudaGetLastError());
  throw DeviceFault(message);
}

}  // namespace stagewise::detail

#define STAGEWISE_CUDA(call) ::stagewise::detail::check_cuda((call), #call)
