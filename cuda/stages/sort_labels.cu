// Each field is shifted to start at zero, so that only its significant bits are sorted. Fields that
// fit one word together take one radix sort; otherwise the least significant are sorted first.
#include "cuda/stages/sort_labels.cuh"

namespace stagewise::detail {
namespace {

/// The bits that each part has in one sort's key, most significant first. Zero leaves it out.
struct KeyBits {
  int word = 0;
  int first = 0;
  int second = 0;

  int total() const { return word + first + second; }
};

template <class Value>
__global__ void __launch_bounds__(kBlockSize)
    find_spans(Layout layout, ColumnView<Value> labels, Index begin, Index end, Spans* whole) {
  Spans spans{};
  for (Index index = begin + thread_index(); index < end; index += thread_count())
    spans.include(layout, labels[index]);
  spans.add_to(layout, *whole);
}

/// With `fresh`, it also writes the positions in rising order.
template <class Value>
__global__ void __launch_bounds__(kBlockSize)
    pack_keys(Layout layout, ColumnView<Value> labels, Spans spans, KeyBits bits, bool fresh,
              Index* positions, Index count, Word* keys) {
  for (Index index = thread_index(); index < count; index += thread_count()) {
    if (fresh) positions[index] = index;
    const auto label = labels[fresh ? index : positions[index]];
    Word key = bits.word > 0 ? layout.sort_word(label.key) : 0;
    // A field of 64 bits is alone in its key, so the key is still zero.
    if (bits.first > 0) {
      key = key << bits.first % kWordBits |
            spans.first_field.above_least(order_field(layout, label, 0));
    }
    if (bits.second > 0)
      key = key << bits.second % kWordBits | spans.second_field.above_least(label[1]);
    keys[index] = key;
  }
}

template <class Value>
__global__ void __launch_bounds__(kBlockSize)
    pack_bounds(ColumnView<Value> labels, Index begin, Index* positions, Index count, Word* keys) {
  for (Index index = thread_index(); index < count; index += thread_count()) {
    positions[index] = index;
    keys[index] =
        index < begin ? 0 : to_ordered(labels[index].bound()) - to_ordered(kSmallest<Value>);
  }
}

/// The sorts that order labels, most significant first.
std::vector<KeyBits> plan_sorts(const Layout& layout, const Spans& spans) {
  std::vector<KeyBits> sorts{{layout.sort_bits()}};
  const auto add = [&](int KeyBits::* part, int bits) {
    if (sorts.back().total() + bits > kWordBits) sorts.emplace_back();
    sorts.back().*part = bits;
  };
  add(&KeyBits::first, spans.first_field.bits());
  add(&KeyBits::second, spans.second_field.bits());
  return sorts;
}

}  // namespace

void measure_labels(const Columns& labels, Index begin, Spans* spans) {
  Device& device = labels.device();
  labels.visit([&]<class Value>(ColumnView<Value> view) {
    device.launch(find_spans<Value>,
                  device.grid_for(labels.size - begin, device.resident_threads()), labels.layout(),
                  view, begin, labels.size, spans);
  });
}

SortedLabels sort_by_key(const Columns& labels, const Spans& spans) {
  Device& device = labels.device();
  SortedLabels sorted{{device, labels.size}, {device, labels.size}};
  const std::vector<KeyBits> sorts = plan_sorts(labels.layout(), spans);
  for (std::size_t sort = sorts.size(); sort-- > 0;) {
    labels.visit([&]<class Value>(ColumnView<Value> view) {
      device.launch(pack_keys<Value>, device.grid_for(labels.size), labels.layout(), view, spans,
                    sorts[sort], sort + 1 == sorts.size(), sorted.positions.data(), labels.size,
                    sorted.keys.data());
    });
    radix_sort_pairs(device, sorted.keys, sorted.positions, sorts[sort].total());
  }
  sorted.key_mask = ~low_bits(sorts[0].first + sorts[0].second);
  if (sorts.size() == 1) sorted.second_mask = low_bits(sorts[0].second);
  return sorted;
}

SortedLabels sort_by_bound(const Columns& labels, Index begin) {
  Device& device = labels.device();
  SortedLabels sorted{{device, labels.size}, {device, labels.size}};
  labels.visit([&]<class Value>(ColumnView<Value> view) {
    device.launch(pack_bounds<Value>, device.grid_for(labels.size), view, begin,
                  sorted.positions.data(), labels.size, sorted.keys.data());
  });
  radix_sort_pairs(device, sorted.keys, sorted.positions, 8 * labels.layout().value_bytes);
  return sorted;
}

}  // namespace stagewise::detail
