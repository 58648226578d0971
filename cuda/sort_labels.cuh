// Orders of a set of columns. The labels stay where they are; only positions are sorted.
#pragma once

#include "cuda/columns.cuh"

namespace stagewise::detail {

/// By sort word, then resources (one or two in turn, more by their sum), then position. Children
/// are written in the order of their links, so this is the CPU engine's order too.
Selection sort_by_key(const Columns& labels);

/// The positions before `begin` as they are, then the others by rising bound.
Selection sort_by_bound(const Columns& labels, std::size_t begin);

/// Keeps the first `count` positions, and puts them in rising order.
void keep_first(Device& device, Selection& order, std::size_t count);

}  // namespace stagewise::detail
