#pragma once

#include "cuda/columns.cuh"

namespace stagewise::detail {

/// Drops each label of a sorted order that repeats the key and resources of the one before it. With
/// at most one resource the key alone decides: the first of a segment is its minimum, so this is
/// the whole filter.
void unique_labels(const Columns& labels, Selection& order);

}  // namespace stagewise::detail
