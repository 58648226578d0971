// With at most one resource the first of a segment is its minimum, so a unique is the whole filter.
// Two resources are a segmented prefix minimum. For more, each label is compared with those before
// it in its segment, dominated or not: dominance is transitive, so no thread waits for another.
// The first labels of each segment are read straight from global memory, which settles the short
// segments; the rest of a long segment passes through shared memory in tiles.
#include "cuda/stages/segmented_pareto.cuh"

namespace stagewise::detail {
namespace {

constexpr Index kShortSegment = 32;

/// The unit of comparison: two 16-bit resources in one register, or one wider resource.
template <class Value>
struct Lanes {
  using Pack = Value;
  static constexpr int kWidth = 1;

  template <class LabelView>
  __device__ static Pack pack(const LabelView& label, int index, int) {
    return label[index];
  }
  __device__ static bool any_above(Pack first, Pack second) { return first > second; }
};

template <>
struct Lanes<std::int16_t> {
  using Pack = std::uint32_t;
  static constexpr int kWidth = 2;

  template <class LabelView>
  __device__ static Pack pack(const LabelView& label, int index, int resources) {
    const Pack low = static_cast<std::uint16_t>(label[2 * index]);
    const Pack high =
        2 * index + 1 < resources ? static_cast<std::uint16_t>(label[2 * index + 1]) : 0;
    return high << 16 | low;
  }
  __device__ static bool any_above(Pack first, Pack second) {
    return __vcmpgts2(first, second) != 0;
  }
};

/// The packed resources of a sorted order, in tiles.
template <class Value>
struct Packed {
  using Pack = typename Lanes<Value>::Pack;

  Pack* tiles;
  Index count;
  int packs;

  __device__ Strided<Pack> operator[](Index index) const { return in_tiles(tiles, packs, index); }

  /// `leading` is the label's first pack, which rejects most rivals without another load.
  __device__ bool dominates(const Strided<Pack>& rival, Pack leading,
                            const Strided<Pack>& label) const {
    if (Lanes<Value>::any_above(rival[0], leading)) return false;
    for (int pack = 1; pack < packs; ++pack) {
      if (Lanes<Value>::any_above(rival[pack], label[pack])) return false;
    }
    return true;
  }
};

/// Writes its own position where a segment starts and zero elsewhere, for a running maximum. The
/// sort word of a wide key is only a hash, so there the keys themselves decide.
template <class Value>
__global__ void __launch_bounds__(kBlockSize)
    mark_segments(Layout layout, ColumnView<Value> labels, BitField sort_words, const Index* order,
                  Index count, Word* starts) {
  for (Index index = thread_index(); index < count; index += thread_count()) {
    const bool continues = index > 0 && sort_words(index - 1) == sort_words(index) &&
                           (layout.words == 1 || layout.same_key(labels[order[index - 1]].key,
                                                                 labels[order[index]].key));
    starts[index] = continues ? 0 : index;
  }
}

template <class Value>
__global__ void __launch_bounds__(kBlockSize)
    read_second(ColumnView<Value> labels, const Index* order, Index count, Word* seconds) {
  for (Index index = thread_index(); index < count; index += thread_count())
    seconds[index] = to_ordered(labels[order[index]][1]);
}

__global__ void __launch_bounds__(kBlockSize)
    keep_new_minima(BitField segments, const Word* minima, Index count, Index* order) {
  for (Index index = 1 + thread_index(); index < count; index += thread_count()) {
    if (minima[index] == minima[index - 1] && segments(index) == segments(index - 1))
      order[index] = kGap;
  }
}

template <class Value>
__global__ void __launch_bounds__(kBlockSize)
    pack_resources(ColumnView<Value> labels, const Index* order, int resources,
                   Packed<Value> packed) {
  for (Index index = thread_index(); index < packed.count; index += thread_count()) {
    const auto label = labels[order[index]];
    for (int pack = 0; pack < packed.packs; ++pack)
      packed[index][pack] = Lanes<Value>::pack(label, pack, resources);
  }
}

/// One thread for each label, against the one before it, which any repeat is, and the first
/// `window` labels of its segment.
template <class Value>
__global__ void __launch_bounds__(kBlockSize)
    filter_short(Packed<Value> packed, const Word* starts, Index window, Index* order) {
  for (Index index = thread_index(); index < packed.count; index += thread_count()) {
    const auto start = static_cast<Index>(starts[index]);
    if (start == index) continue;
    const Index end = std::min(index - 1, start + window);
    const auto label = packed[index];
    const auto leading = label[0];
    bool dominated = packed.dominates(packed[index - 1], leading, label);
    for (Index rival = start; !dominated && rival < end; ++rival)
      dominated = packed.dominates(packed[rival], leading, label);
    if (dominated) order[index] = kGap;
  }
}

/// One block for each run of labels, against the rest of their windows. Every thread of a block
/// takes the same path to each barrier: the loop conditions are block-wide votes.
template <class Value>
__global__ void __launch_bounds__(kBlockSize)
    filter_long(Packed<Value> packed, const Word* starts, Index window, Index tile_size,
                Index* order, const Index* stop) {
  using Pack = typename Packed<Value>::Pack;
  const Packed<Value> tile{shared_memory<Pack>(), tile_size, packed.packs};
  for (Index first = blockIdx.x * blockDim.x; first < packed.count; first += thread_count()) {
    const Index index = std::min(first + threadIdx.x, packed.count - 1);
    const Index begin = static_cast<Index>(starts[index]) + kShortSegment;
    const Index end = std::min(index, static_cast<Index>(starts[index]) + window);
    const auto label = packed[index];
    const Pack leading = label[0];
    bool alive = first + threadIdx.x == index && begin < end && order[index] != kGap;
    // The vote also keeps the next load from overwriting a tile that is still being read.
    for (Index base = static_cast<Index>(starts[first]) + kShortSegment;
         __syncthreads_or(alive && base < end && !stop_requested(stop)) != 0; base += tile_size) {
      const Index length = std::min(tile_size, packed.count - base);
      for (Index rival = lane_index(); rival < length; rival += kWarpSize) {
        for (int pack = threadIdx.x / kWarpSize; pack < packed.packs;
             pack += blockDim.x / kWarpSize)
          tile[rival][pack] = packed[base + rival][pack];
      }
      __syncthreads();
      const Index last = std::min(end, base + length);
      for (Index rival = std::max(begin, base); alive && rival < last; ++rival) {
        alive = !packed.dominates(tile[rival - base], leading, label);
        if (!alive) order[index] = kGap;
      }
    }
  }
}

template <class Value>
void drop_by_two_resources(Device& device, ColumnView<Value> labels, const SortedLabels& sorted,
                           BitField segments) {
  const auto count = static_cast<Index>(sorted.positions.size());
  const Launch grid = device.grid_for(count);
  const DeviceArray<Word> minima(device, count);
  BitField seconds{minima.data()};
  if (sorted.second_mask) {
    seconds = {sorted.keys.data(), *sorted.second_mask};
  } else {
    device.launch(read_second<Value>, grid, labels, sorted.positions.data(), count, minima.data());
  }
  segmented_running_minimum(device, segments, seconds, minima.data(), count);
  device.launch(keep_new_minima, grid, segments, minima.data(), count, sorted.positions.data());
}

template <class Value>
void drop_by_many_resources(Device& device, ColumnView<Value> labels,
                            const DeviceArray<Index>& order, const Word* starts, int resources,
                            Index window) {
  using Pack = typename Packed<Value>::Pack;
  const int packs = pieces_of(resources, Lanes<Value>::kWidth);
  const DeviceArray<Pack> tiles(device, round_up(order.size(), kTileLabels) * packs);
  const Packed<Value> packed{tiles.data(), static_cast<Index>(order.size()), packs};
  Launch grid = device.grid_for(order.size());
  device.launch(pack_resources<Value>, grid, labels, order.data(), resources, packed);

  const Index tile_size = std::min<Index>(kBlockSize, kSharedBytes / (packs * sizeof(Pack))) /
                          kTileLabels * kTileLabels;
  // A label too wide for shared memory is compared from global memory all the way.
  const Index direct = tile_size == 0 ? window : std::min(window, Index{kShortSegment});
  device.launch(filter_short<Value>, grid, packed, starts, direct, order.data());
  if (direct == window) return;
  grid.shared_bytes = std::size_t{tile_size} * packs * sizeof(Pack);
  device.launch(filter_long<Value>, grid, packed, starts, window, tile_size, order.data(),
                device.stop_flag());
}

}  // namespace

void segmented_pareto(const Columns& labels, SortedLabels& sorted, int comparisons, Index* kept) {
  const Layout& layout = labels.layout();
  const int resources = layout.shape.resources;
  Device& device = labels.device();
  BitField segments{sorted.keys.data(), sorted.key_mask};
  DeviceArray<Word> starts;
  if (layout.words > 1 || resources > 2) {
    starts = {device, labels.size};
    labels.visit([&]<class Value>(ColumnView<Value> view) {
      device.launch(mark_segments<Value>, device.grid_for(labels.size), layout, view, segments,
                    sorted.positions.data(), labels.size, starts.data());
    });
    running_maximum(device, starts.data(), labels.size);
    segments = {starts.data()};
  }
  if (resources < 2) {
    unique_by_key(device, segments, sorted.positions, kept);
    return;
  }
  labels.visit([&]<class Value>(ColumnView<Value> view) {
    if (resources == 2) {
      drop_by_two_resources(device, view, sorted, segments);
    } else {
      const auto window = static_cast<Index>(comparisons > 0 ? comparisons : kMostDeviceLabels);
      drop_by_many_resources(device, view, sorted.positions, starts.data(), resources, window);
    }
  });
  drop_gaps(device, sorted.positions, kept);
}

}  // namespace stagewise::detail
