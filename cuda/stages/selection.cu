// A radix selection: each pass counts one digit of the words that have the digits found so far. The
// last block to finish a pass finds the next digit, so the host only waits for the result.
#include "cuda/stages/selection.cuh"
#include "cuda/stages/sort_labels.cuh"
#include "kernels/guiding.hpp"

namespace stagewise::detail {
namespace {

constexpr int kDigitBits = 11;
constexpr Index kDigits = 1 << kDigitBits;
constexpr Index kDigitsForThread = kDigits / kBlockSize;
constexpr Index kWordsForThread = 16;

/// The state of a selection between its passes. All of it starts at zero.
struct RadixSelection {
  Word prefix;
  Index below;  ///< The words that are below any with the prefix.
  Index finished_blocks;
  Index counts[kDigits];  // NOLINT(*-c-arrays)
};

__global__ void __launch_bounds__(kBlockSize)
    select_digit(const Word* words, Index count, Index nth, int shift, RadixSelection* state) {
  Index* const counts = shared_memory<Index>();
  Index* const warp_totals = counts + kDigits;
  const Word prefix = state->prefix;
  const Index below = state->below;
  for (Index digit = threadIdx.x; digit < kDigits; digit += kBlockSize) counts[digit] = 0;
  __syncthreads();
  for (Index index = thread_index(); index < count; index += thread_count()) {
    const Word digit = (words[index] ^ prefix) >> shift;
    if (digit < kDigits) atomicAdd(&counts[digit], 1U);
  }
  __syncthreads();
  for (Index digit = threadIdx.x; digit < kDigits; digit += kBlockSize) {
    if (counts[digit] > 0) atomicAdd(&state->counts[digit], counts[digit]);
  }
  __threadfence();
  __syncthreads();
  const bool last =
      threadIdx.x == 0 && atomicInc(&state->finished_blocks, gridDim.x - 1) == gridDim.x - 1;
  if (__syncthreads_or(last) == 0) return;

  const Index first = threadIdx.x * kDigitsForThread;
  Index mine = 0;
  for (Index digit = first; digit < first + kDigitsForThread; ++digit)
    mine += counts[digit] = atomicExch(&state->counts[digit], 0U);
  Index before = warp_running_sum(mine);
  if (lane_index() == kWarpSize - 1) warp_totals[threadIdx.x / kWarpSize] = before;
  __syncthreads();
  before += below - mine;
  for (Index warp = 0; warp < threadIdx.x / kWarpSize; ++warp) before += warp_totals[warp];
  if (nth < before || nth >= before + mine) return;
  Index digit = first;
  for (; before + counts[digit] <= nth; ++digit) before += counts[digit];
  state->prefix = prefix | Word{digit} << shift;
  state->below = before;
}

template <class Value>
__global__ void __launch_bounds__(kBlockSize)
    rank_by_bound(ColumnView<Value> labels, Index count, BoundRanks rank, Word* ranks) {
  for (Index index = thread_index(); index < count; index += thread_count())
    ranks[index] = rank(labels[index].bound(), index);
}

template <class Value>
__global__ void __launch_bounds__(kBlockSize)
    mark_kept(ColumnView<Value> labels, Index count, BoundRanks rank, Word first_dropped,
              Index* positions, Span* dropped) {
  Span bounds{};
  for (Index index = thread_index(); index < count; index += thread_count()) {
    const std::int64_t bound = labels[index].bound();
    const bool kept = rank(bound, index) < first_dropped;
    positions[index] = kept ? index : kGap;
    if (!kept) bounds.include(bound);
  }
  bounds.add_to(*dropped);
}

}  // namespace

Word nth_device_word(Device& device, const Word* words, Index count, Index nth) {
  const DeviceArray<RadixSelection> state(device, 1);
  device.zero(state.data(), sizeof(RadixSelection));
  const std::size_t threads =
      std::min<std::size_t>(pieces_of(count, kWordsForThread), device.resident_threads() / 2);
  const Launch grid{static_cast<unsigned>(pieces_of(threads, kBlockSize)), kBlockSize,
                    (kDigits + kBlockSize / kWarpSize) * sizeof(Index)};
  for (int shift = kWordBits / kDigitBits * kDigitBits; shift >= 0; shift -= kDigitBits)
    device.launch(select_digit, grid, words, count, nth, shift, state.data());
  Word found = 0;
  device.download(&found, &state.data()->prefix, sizeof(found));
  return found;
}

BestLabels select_by_bound(const Columns& labels, Index width) {
  Device& device = labels.device();
  SummaryCopy summary(device);
  summary.clear();
  measure_labels(labels, 0, &summary.to_write()->spans);
  const Span bounds = summary.read().spans.bounds;
  const BoundRanks rank(bounds.least(), bounds.bits(), labels.size);
  const DeviceArray<Word> ranks(device, labels.size);
  DeviceArray<Index> positions(device, labels.size);
  labels.visit([&]<class Value>(ColumnView<Value> view) {
    const Launch grid = device.grid_for(labels.size, device.resident_threads());
    device.launch(rank_by_bound<Value>, grid, view, labels.size, rank, ranks.data());
    const Word first_dropped = nth_device_word(device, ranks.data(), labels.size, width);
    device.launch(mark_kept<Value>, grid, view, labels.size, rank, first_dropped, positions.data(),
                  &summary.to_write()->tightened);
  });
  drop_gaps(device, positions, &summary.to_write()->spared);
  return {std::move(positions), summary.read().tightened.least()};
}

}  // namespace stagewise::detail
