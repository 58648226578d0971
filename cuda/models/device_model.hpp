// Defines `device_kernels`. Under a CUDA compiler it builds the model's kernels; elsewhere the
// model has none and runs on the CPU alone.
#pragma once

#include "cuda/runtime/backend.hpp"

#ifdef __CUDACC__
#include "cuda/models/kernel_launches.cuh"
#endif

namespace stagewise::detail {

template <class Model>
std::shared_ptr<const DeviceKernels> device_kernels([[maybe_unused]] const Model& model) {
#ifdef __CUDACC__
  return std::make_shared<DeviceModel<Model>>(model, KernelSet<Model>::instantiate());
#else
  return nullptr;
#endif
}

}  // namespace stagewise::detail

/// Compiles a built-in model's kernels for one integer width.
#define STAGEWISE_DEVICE_MODEL(...) \
  template std::shared_ptr<const DeviceKernels> device_kernels(const __VA_ARGS__&)
