#pragma once

#include "cuda/columns.cuh"

namespace stagewise::detail {

/// Drops each label of a sorted, unique order that an earlier label with its key dominates. With
/// three or more resources a label meets the first `comparisons` of its segment, or all if zero.
void segmented_pareto(const Columns& labels, Selection& order, int comparisons);

}  // namespace stagewise::detail
