#pragma once

#include "cuda/stages/sort_labels.cuh"

namespace stagewise::detail {

/// Leaves in `sorted.positions` the labels that no earlier one with their key dominates or equals,
/// and writes their number to `kept` on the device. With three or more resources a label meets the
/// one before it and the first `comparisons` of its segment, or all of them if that is zero.
void segmented_pareto(const Columns& labels, SortedLabels& sorted, int comparisons, Index* kept);

}  // namespace stagewise::detail
