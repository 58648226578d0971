#pragma once

#include "host/engine/cpu/model_kernels.hpp"

namespace stagewise::detail {

/// `label_cost` is the rough work for one label; it sizes the pieces that threads share. Once
/// `host.stop` is requested, steps return early and their results must be discarded.
std::unique_ptr<Engine> make_cpu_engine(const Layout& layout, const CpuKernels& kernels,
                                        std::int64_t label_cost, const HostContext& host);

}  // namespace stagewise::detail
