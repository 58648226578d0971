#include <cub/block/block_merge_sort.cuh>
#include <cub/block/block_scan.cuh>

#include "cuda/runtime/summary.cuh"
#include "cuda/stages/small_filter.cuh"

namespace stagewise::detail {
namespace {

constexpr int kItemsOfThread = 2;
constexpr int kNarrowBlock = 64;
constexpr int kWideBlock = kSmallBatch / kItemsOfThread;

/// What orders each label of the batch, in shared memory.
template <int kLabels>
struct SortFields {
  std::array<Word, kLabels> word;
  std::array<std::int64_t, kLabels> first;
  std::array<std::int64_t, kLabels> second;
};

/// Positions from `count` on are padding, and come last.
template <int kLabels>
struct SortsBefore {
  const SortFields<kLabels>& fields;
  Index count;

  __device__ bool operator()(Index one, Index other) const {
    if (one >= count || other >= count) return one < other;
    if (fields.word[one] != fields.word[other]) return fields.word[one] < fields.word[other];
    if (fields.first[one] != fields.first[other]) return fields.first[one] < fields.first[other];
    return fields.second[one] != fields.second[other] ? fields.second[one] < fields.second[other]
                                                      : one < other;
  }
};

template <class Value, int kLabels>
__device__ bool is_dominated(const Layout& layout, const ColumnView<Value>& labels,
                             const SortFields<kLabels>& fields, const Index* order, Index place) {
  const Index position = order[place];
  const auto label = labels[position];
  while (place-- > 0) {
    const Index earlier = order[place];
    const auto rival = labels[earlier];
    if (fields.word[earlier] != fields.word[position] ||
        (layout.words > 1 && !layout.same_key(rival.key, label.key)))
      return false;
    // The order has compared the first of at most two resources already.
    bool no_worse = fields.second[earlier] <= fields.second[position];
    const int unsorted = layout.shape.resources > 2 ? layout.shape.resources : 0;
    for (int resource = 0; no_worse && resource < unsorted; ++resource)
      no_worse = rival[resource] <= label[resource];
    if (no_worse) return true;
  }
  return false;
}

template <class Value, int kThreads>
__global__ void __launch_bounds__(kThreads, 1)
    sort_and_filter(Layout layout, ColumnView<Value> labels, Index count, Index* survivors,
                    Index* kept) {
  constexpr int kLabels = kThreads * kItemsOfThread;
  using Sort = cub::BlockMergeSort<Index, kThreads, kItemsOfThread>;
  using Scan = cub::BlockScan<Index, kThreads, cub::BLOCK_SCAN_WARP_SCANS>;
  __shared__ SortFields<kLabels> fields;
  __shared__ std::array<Index, kLabels> order;
  __shared__ typename Sort::TempStorage sorting;
  __shared__ typename Scan::TempStorage scanning;

  for (Index index = threadIdx.x; index < count; index += kThreads) {
    const auto label = labels[index];
    fields.word[index] = layout.sort_word(label.key);
    fields.first[index] = order_fields(layout) > 0 ? order_field(layout, label, 0) : 0;
    fields.second[index] = order_fields(layout) > 1 ? label[1] : 0;
  }
  __syncthreads();
  const Index first = threadIdx.x * kItemsOfThread;
  Index mine[kItemsOfThread];  // NOLINT(*-c-arrays): CUB takes arrays.
  for (int item = 0; item < kItemsOfThread; ++item) mine[item] = first + item;
  Sort(sorting).Sort(mine, SortsBefore<kLabels>{fields, count});
  for (int item = 0; item < kItemsOfThread; ++item) order[first + item] = mine[item];
  __syncthreads();

  std::array<bool, kItemsOfThread> alive;
  Index place = 0;
  for (int item = 0; item < kItemsOfThread; ++item) {
    alive[item] =
        first + item < count && !is_dominated(layout, labels, fields, order.data(), first + item);
    place += alive[item] ? 1 : 0;
  }
  Index total = 0;
  Scan(scanning).ExclusiveSum(place, place, total);
  for (int item = 0; item < kItemsOfThread; ++item) {
    if (alive[item]) survivors[place++] = mine[item];
  }
  if (threadIdx.x == 0) *kept = total;
}

}  // namespace

DeviceArray<Index> filter_small_batch(const Columns& labels, Index* kept) {
  DeviceArray<Index> survivors(labels.device(), labels.size);
  const bool narrow = labels.size <= kNarrowBlock * kItemsOfThread;
  labels.visit([&]<class Value>(ColumnView<Value> view) {
    labels.device().launch(
        narrow ? sort_and_filter<Value, kNarrowBlock> : sort_and_filter<Value, kWideBlock>,
        {1, static_cast<unsigned>(narrow ? kNarrowBlock : kWideBlock)}, labels.layout(), view,
        labels.size, survivors.data(), kept);
  });
  return survivors;
}

}  // namespace stagewise::detail
