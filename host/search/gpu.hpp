#pragma once

#include "host/search/formulation.hpp"

namespace stagewise::detail {

/// A stream of work on a GPU, for one thread at a time. Tests put a stand-in in its place.
class Gpu {
 public:
  virtual ~Gpu() = default;

  /// Another stream on the same memory. Searches run only on those.
  virtual std::shared_ptr<Gpu> another_stream() = 0;

  /// From now on its long kernels give up once `stop` says so.
  virtual void watch(const Stop& /*stop*/) {}

  /// An engine or a stack is null for a formulation without kernels. A stream serves one
  /// formulation at a time.
  virtual std::unique_ptr<Engine> engine(const Formulation& formulation,
                                         const HostContext& host) = 0;
  virtual std::unique_ptr<DeviceStack> stack(const Formulation& formulation) = 0;

  /// For copies between GPUs. A stand-in has none.
  virtual Device* device() { return nullptr; }
};

/// The solve may take `share` of the GPU's free memory, and at most `most_bytes`.
std::shared_ptr<Gpu> open_gpu(int index, double share, std::size_t most_bytes);

}  // namespace stagewise::detail
