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

/// The first of `count` sorted rows whose sort word is at least `word`.
std::size_t first_row_from(const Layout& layout, const Word* rows, std::size_t count, Word word);

}  // namespace stagewise::detail
