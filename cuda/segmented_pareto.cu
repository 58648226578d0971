// Two resources are a segmented prefix minimum. For more, each label is compared with those before
// it in its segment, dominated or not: dominance is transitive, so no thread waits for another.
// The first labels of each segment are read straight from global memory, which settles the short
// segments; the rest of a long segment passes through shared memory in tiles.
#include "cuda/segmented_pareto.cuh"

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

/// The packed resources of a sorted order, one column for each pack.
template <class Value>
struct Packed {
  using Pack = typename Lanes<Value>::Pack;

  Pack* columns;
  std::size_t count;
  int packs;

  __device__ Strided<Pack> operator[](std::size_t index) const {
    return {columns + index, static_cast<std::ptrdiff_t>(count)};
  }

  /// `leading` is the label's first pack, which rejects most rivals without another load.
  template <class Rival>
  __device__ bool dominates(const Rival& rival, Pack leading, const Strided<Pack>& label) const {
    if (Lanes<Value>::any_above(rival[0], leading)) return false;
    for (int pack = 1; pack < packs; ++pack) {
      if (Lanes<Value>::any_above(rival[pack], label[pack])) return false;
    }
    return true;
  }
};

/// Writes its own position where a segment starts and zero elsewhere, for a running maximum.
template <class Value>
__global__ void __launch_bounds__(kBlockSize)
    mark_segments(Layout layout, ColumnView<Value> labels, const Index* order, std::size_t count,
                  Index* starts) {
  for (std::size_t index = thread_index(); index < count; index += thread_count()) {
    const bool continues =
        index > 0 && layout.same_key(labels[order[index - 1]].key, labels[order[index]].key);
    starts[index] = continues ? 0 : static_cast<Index>(index);
  }
}

template <class Value>
__global__ void __launch_bounds__(kBlockSize)
    read_second(ColumnView<Value> labels, const Index* order, std::size_t count, Word* seconds) {
  for (std::size_t index = thread_index(); index < count; index += thread_count()) {
    seconds[index] = to_ordered(labels[order[index]][1]);
  }
}

__global__ void __launch_bounds__(kBlockSize)
    flag_new_minima(const Index* starts, const Word* minima, std::size_t count, Flag* keep) {
  for (std::size_t index = thread_index(); index < count; index += thread_count()) {
    keep[index] = starts[index] == index || minima[index] < minima[index - 1] ? 1 : 0;
  }
}

template <class Value>
__global__ void __launch_bounds__(kBlockSize)
    pack_resources(ColumnView<Value> labels, const Index* order, int resources,
                   Packed<Value> packed) {
  for (std::size_t index = thread_index(); index < packed.count; index += thread_count()) {
    const auto label = labels[order[index]];
    for (int pack = 0; pack < packed.packs; ++pack) {
      packed[index][pack] = Lanes<Value>::pack(label, pack, resources);
    }
  }
}

/// One thread for each label, against the first `window` labels of its segment.
template <class Value>
__global__ void __launch_bounds__(kBlockSize)
    filter_short(Packed<Value> packed, const Index* starts, Index window, Flag* keep) {
  for (std::size_t index = thread_index(); index < packed.count; index += thread_count()) {
    const std::size_t start = starts[index];
    const std::size_t end = std::min(index, start + window);
    const auto leading = packed[index][0];
    bool alive = true;
    for (std::size_t rival = start; alive && rival < end; ++rival) {
      alive = !packed.dominates(packed[rival], leading, packed[index]);
    }
    keep[index] = alive ? 1 : 0;
  }
}

/// One block for each run of labels, against the rest of their windows. Every thread of a block
/// takes the same path to each barrier: the loop conditions are block-wide votes.
template <class Value>
__global__ void __launch_bounds__(kBlockSize)
    filter_long(Packed<Value> packed, const Index* starts, Index window, Index tile_size,
                Flag* keep) {
  using Pack = typename Packed<Value>::Pack;
  Pack* const tile = shared_memory<Pack>();
  for (std::size_t first = std::size_t{blockIdx.x} * blockDim.x; first < packed.count;
       first += thread_count()) {
    const std::size_t index = std::min(first + threadIdx.x, packed.count - 1);
    const std::size_t begin = std::size_t{starts[index]} + kShortSegment;
    const std::size_t end = std::min(index, std::size_t{starts[index]} + window);
    const Pack leading = packed[index][0];
    bool alive = first + threadIdx.x == index && begin < end && keep[index] != 0;
    // The vote also keeps the next load from overwriting a tile that is still being read.
    for (std::size_t base = std::size_t{starts[first]} + kShortSegment;
         __syncthreads_or(alive && base < end) != 0; base += tile_size) {
      const auto length = static_cast<Index>(std::min<std::size_t>(tile_size, packed.count - base));
      for (Index cell = threadIdx.x; cell < length * packed.packs; cell += blockDim.x) {
        tile[cell] = packed[base + cell % length][cell / length];
      }
      __syncthreads();
      const std::size_t last = std::min(end, base + length);
      for (std::size_t rival = std::max(begin, base); alive && rival < last; ++rival) {
        if (packed.dominates(Strided<Pack>{tile + (rival - base), length}, leading,
                             packed[index])) {
          alive = false;
          keep[index] = 0;
        }
      }
    }
  }
}

template <class Value>
void flag_two_resources(Device& device, ColumnView<Value> labels, const Selection& order,
                        const Index* starts, Flag* keep) {
  const Launch grid = device.grid_for(order.size);
  const DeviceArray<Word> minima(device, order.size);
  device.launch(read_second<Value>, grid, labels, order.positions.data(), order.size,
                minima.data());
  segmented_running_minimum(device, starts, minima.data(), order.size);
  device.launch(flag_new_minima, grid, starts, minima.data(), order.size, keep);
}

template <class Value>
void flag_many_resources(Device& device, ColumnView<Value> labels, const Selection& order,
                         const Index* starts, int resources, Index window, Flag* keep) {
  using Pack = typename Packed<Value>::Pack;
  const int packs = (resources + Lanes<Value>::kWidth - 1) / Lanes<Value>::kWidth;
  const DeviceArray<Pack> columns(device, order.size * packs);
  const Packed<Value> packed{columns.data(), order.size, packs};
  Launch grid = device.grid_for(order.size);
  device.launch(pack_resources<Value>, grid, labels, order.positions.data(), resources, packed);

  const auto tile_size =
      static_cast<Index>(std::min<std::size_t>(kBlockSize, kSharedBytes / (packs * sizeof(Pack))));
  // A label too wide for shared memory is compared from global memory all the way.
  const Index direct = tile_size == 0 ? window : std::min(window, Index{kShortSegment});
  device.launch(filter_short<Value>, grid, packed, starts, direct, keep);
  if (direct == window || order.size <= direct) return;
  grid.shared_bytes = std::size_t{tile_size} * packs * sizeof(Pack);
  device.launch(filter_long<Value>, grid, packed, starts, window, tile_size, keep);
}

}  // namespace

void segmented_pareto(const Columns& labels, Selection& order, int comparisons) {
  const int resources = labels.layout().shape.resources;
  if (resources < 2 || order.size < 2) return;
  Device& device = labels.device();
  const DeviceArray<Index> starts(device, order.size);
  const DeviceArray<Flag> keep(device, order.size);
  labels.visit([&]<class Value>(ColumnView<Value> view) {
    device.launch(mark_segments<Value>, device.grid_for(order.size), labels.layout(), view,
                  order.positions.data(), order.size, starts.data());
    running_maximum(device, starts.data(), order.size);
    if (resources == 2) {
      flag_two_resources(device, view, order, starts.data(), keep.data());
    } else {
      const auto window = static_cast<Index>(comparisons > 0 ? comparisons : kMostDeviceLabels);
      flag_many_resources(device, view, order, starts.data(), resources, window, keep.data());
    }
  });
  order = select_flagged(device, order, keep.data());
}

}  // namespace stagewise::detail
