// A least-significant-field-first radix sort. Each field is shifted to start at zero, so that only
// its significant bits are sorted.
#include "cuda/radix_sort.cuh"
#include "cuda/sort_labels.cuh"

namespace stagewise::detail {
namespace {

enum class Field : std::uint8_t { kFirstResource, kSecondResource, kResourceSum, kSortWord };

template <class Value>
__global__ void __launch_bounds__(kBlockSize)
    read_field(Layout layout, ColumnView<Value> labels, Field field, const Index* order,
               std::size_t count, Word* keys) {
  for (std::size_t index = thread_index(); index < count; index += thread_count()) {
    const auto label = labels[order[index]];
    if (field == Field::kSortWord) {
      keys[index] = layout.sort_word(label.key);
    } else if (field == Field::kResourceSum) {
      keys[index] = to_ordered(resource_sum(label.values, layout.shape.resources));
    } else {
      keys[index] = to_ordered(label[field == Field::kFirstResource ? 0 : 1]);
    }
  }
}

/// Subtracts `least`, and gives the keys before `begin` the lowest value.
__global__ void __launch_bounds__(kBlockSize)
    rebase(Word* keys, std::size_t begin, std::size_t count, Word least) {
  for (std::size_t index = thread_index(); index < count; index += thread_count()) {
    keys[index] = index < begin ? 0 : keys[index] - least;
  }
}

__global__ void __launch_bounds__(kBlockSize)
    copy_positions(const Index* order, std::size_t count, Word* keys, Index* values) {
  for (std::size_t index = thread_index(); index < count; index += thread_count()) {
    keys[index] = values[index] = order[index];
  }
}

void sort_significant_bits(Device& device, DeviceArray<Word>& keys, std::size_t begin,
                           Selection& order) {
  const Range range = range_of(device, keys.data() + begin, order.size - begin);
  device.launch(rebase, device.grid_for(order.size), keys.data(), begin, order.size, range.least);
  radix_sort_pairs(device, keys, order.positions, bits_for(range.most - range.least));
}

}  // namespace

Selection sort_by_key(const Columns& labels) {
  Device& device = labels.device();
  const Layout& layout = labels.layout();
  Selection order = all_positions(device, labels.size);
  DeviceArray<Word> keys(device, labels.size);
  const auto sort_by = [&](Field field) {
    labels.visit([&]<class Value>(ColumnView<Value> view) {
      device.launch(read_field<Value>, device.grid_for(order.size), layout, view, field,
                    order.positions.data(), order.size, keys.data());
    });
    if (field == Field::kSortWord) {
      radix_sort_pairs(device, keys, order.positions, layout.sort_bits());
    } else {
      sort_significant_bits(device, keys, 0, order);
    }
  };
  if (layout.shape.resources == 2) {
    sort_by(Field::kSecondResource);
    sort_by(Field::kFirstResource);
  } else if (layout.shape.resources > 0) {
    sort_by(Field::kResourceSum);
  }
  sort_by(Field::kSortWord);
  return order;
}

Selection sort_by_bound(const Columns& labels, std::size_t begin) {
  Selection order = all_positions(labels.device(), labels.size);
  DeviceArray<Word> keys = labels.ordered_bounds();
  sort_significant_bits(labels.device(), keys, begin, order);
  return order;
}

void keep_first(Device& device, Selection& order, std::size_t count) {
  DeviceArray<Word> keys(device, count);
  DeviceArray<Index> first(device, count);
  device.launch(copy_positions, device.grid_for(count), order.positions.data(), count, keys.data(),
                first.data());
  radix_sort_pairs(device, keys, first, bits_for(order.size));
  order = {std::move(first), count};
}

}  // namespace stagewise::detail
