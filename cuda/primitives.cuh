// Thrust algorithms on plain words, compiled once. Those that return a number wait for the device.
#pragma once

#include "cuda/device.cuh"

namespace stagewise::detail {

using Flag = std::uint8_t;

/// Positions into a set of columns. Only the first `size` count.
struct Selection {
  DeviceArray<Index> positions;
  std::size_t size = 0;
};

struct Range {
  Word least;
  Word most;
};

/// All positions below `count`, in order.
Selection all_positions(Device& device, std::size_t count);

/// The positions of `from` whose flags are set, in order.
Selection select_flagged(Device& device, const Selection& from, const Flag* flags);

void exclusive_sum(Device& device, Word* values, std::size_t count);
void running_maximum(Device& device, Index* values, std::size_t count);

/// Replaces each value by the least one so far in its run of equal `segments`.
void segmented_running_minimum(Device& device, const Index* segments, Word* values,
                               std::size_t count);

Range range_of(Device& device, const Word* values, std::size_t count);

/// Maps signed to unsigned numbers, keeping their order.
STAGEWISE_HD constexpr Word to_ordered(std::int64_t value) {
  return static_cast<Word>(value) ^ Word { 1 } << 63;
}
STAGEWISE_HD constexpr std::int64_t from_ordered(Word word) {
  return static_cast<std::int64_t>(word ^ Word{1} << 63);
}

}  // namespace stagewise::detail
