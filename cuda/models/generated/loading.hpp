// Loads a generated model's kernels. This header needs no CUDA toolkit.
#pragma once

#include <map>

#include "cuda/runtime/backend.hpp"
#include "kernels/models/generated/generated_model.hpp"

namespace stagewise::detail {

struct DeviceCode {
  std::string ptx;
  std::map<std::string, std::string> entries;  ///< The symbols, by the names in `KernelSet`.
};

/// The driver compiles the code for each GPU that runs it, and keeps a cache of its own.
template <class Value>
std::shared_ptr<const DeviceKernels> load_kernels(const GeneratedModel<Value>& model,
                                                  const DeviceCode& code);

}  // namespace stagewise::detail
