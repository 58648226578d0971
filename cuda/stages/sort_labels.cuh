// Orders of a set of columns. The labels stay where they are; only positions are sorted.
#pragma once

#include <optional>

#include "cuda/runtime/columns.cuh"
#include "cuda/runtime/primitives.cuh"
#include "cuda/runtime/summary.cuh"

namespace stagewise::detail {

struct SortedLabels {
  DeviceArray<Index> positions;
  DeviceArray<Word> keys;  ///< Of the last sort: the sort word, above as many fields as fit.
  Word key_mask = 0;       ///< The sort word's bits.
  std::optional<Word> second_mask;  ///< The second resource's, if it is among them.
};

/// Widens `spans`, which is on the device, by the labels from `begin` on.
void measure_labels(const Columns& labels, Index begin, Spans* spans);

/// By sort word, then resources, then position. Children are written in the order of their links,
/// so this is the CPU engine's order too.
SortedLabels sort_by_key(const Columns& labels, const Spans& spans);

/// The positions before `begin` as they are, then the others by rising bound.
SortedLabels sort_by_bound(const Columns& labels, Index begin);

}  // namespace stagewise::detail
