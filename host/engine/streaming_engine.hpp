#pragma once

#include <array>

#include "host/engine/engine.hpp"

namespace stagewise::detail {

/// Builds filtered stages that are larger than the device. They live in host memory and pass
/// through two engines on different streams, so that one's copies overlap the other's kernels.
/// `cpu` takes what cannot be cut small enough: a single segment larger than the device, and the
/// join.
std::unique_ptr<Engine> make_streaming_engine(const Layout& layout, std::array<Engine*, 2> devices,
                                              Engine& cpu, const HostContext& host);

}  // namespace stagewise::detail
