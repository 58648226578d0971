#include "cuda/columns.cuh"

namespace stagewise::detail {
namespace {

/// Rows pass through a buffer of at most this size on their way to or from columns.
constexpr std::size_t kTransferBytes = 64 << 20;

template <class From, class To>
__device__ void copy_label(const Layout& layout, const From& from, std::size_t source, const To& to,
                           std::size_t target) {
  to.link(target) = from.link(source);
  to[target].bound() = from[source].bound();
  copy_state(layout, from[source], to[target]);
}

/// Copies `positions`, or a run from `source`, to a run from `target`. Four blocks at once leave it
/// registers enough not to spill.
template <class From, class To>
__global__ void __launch_bounds__(kBlockSize, 4)
    copy_labels(Layout layout, From from, const Index* positions, std::size_t source, To to,
                std::size_t target, std::size_t count) {
  for (std::size_t index = thread_index(); index < count; index += thread_count()) {
    copy_label(layout, from, positions != nullptr ? positions[index] : source + index, to,
               target + index);
  }
}

template <class Value>
__global__ void __launch_bounds__(kBlockSize)
    read_bounds(ColumnView<Value> labels, std::size_t count, Word* bounds) {
  for (std::size_t index = thread_index(); index < count; index += thread_count()) {
    bounds[index] = to_ordered(labels[index].bound());
  }
}

void copy_columns(const Columns& from, const Index* positions, std::size_t count, Columns& to) {
  from.visit([&]<class Value>(ColumnView<Value> source) {
    from.device().launch(copy_labels<ColumnView<Value>, ColumnView<Value>>,
                         from.device().grid_for(count), from.layout(), source, positions, 0,
                         to.view<Value>(), 0, count);
  });
  to.size = count;
}

std::size_t transfer_rows(const Device& device, const Layout& layout, std::size_t count) {
  const std::size_t bytes = std::min(kTransferBytes, device.memory().free() / 2);
  return std::clamp<std::size_t>(bytes / layout.row_bytes(), 1, std::max<std::size_t>(count, 1));
}

}  // namespace

void Columns::reserve_more(std::size_t count) {
  if (size + count <= pitch_) return;
  if (size + count > kMostDeviceLabels) throw OutOfMemory("a batch outgrew 32-bit positions");
  Columns larger(*device_, layout_, std::min(kMostDeviceLabels, size + std::max(count, size / 4)));
  copy_columns(*this, nullptr, size, larger);
  *this = std::move(larger);
}

void Columns::append_rows(const Word* rows, std::size_t count) {
  reserve_more(count);
  const std::size_t most = transfer_rows(*device_, layout_, count);
  const DeviceArray<Word> staged(*device_, most * layout_.row_words);
  for (std::size_t done = 0; done < count; done += most) {
    const std::size_t length = std::min(most, count - done);
    device_->upload(staged.data(), rows + done * layout_.row_words, length * layout_.row_bytes());
    visit([&]<class Value>(ColumnView<Value> target) {
      device_->launch(copy_labels<RowView<Value>, ColumnView<Value>>, device_->grid_for(length),
                      layout_, RowView<Value>(staged.data(), layout_), nullptr, 0, target,
                      size + done, length);
    });
  }
  size += count;
}

void Columns::read_rows(std::size_t begin, std::size_t end, Word* rows) const {
  const std::size_t most = transfer_rows(*device_, layout_, end - begin);
  const DeviceArray<Word> staged(*device_, most * layout_.row_words);
  device_->zero(staged.data(), most * layout_.row_bytes());
  for (std::size_t first = begin; first < end; first += most) {
    const std::size_t length = std::min(most, end - first);
    visit([&]<class Value>(ColumnView<Value> source) {
      device_->launch(copy_labels<ColumnView<Value>, RowView<Value>>, device_->grid_for(length),
                      layout_, source, nullptr, first, RowView<Value>(staged.data(), layout_), 0,
                      length);
    });
    device_->download(rows + (first - begin) * layout_.row_words, staged.data(),
                      length * layout_.row_bytes());
  }
}

Columns Columns::gather(const Selection& chosen) const {
  Columns result(*device_, layout_, chosen.size);
  copy_columns(*this, chosen.positions.data(), chosen.size, result);
  return result;
}

DeviceArray<Word> Columns::ordered_bounds() const {
  DeviceArray<Word> bounds(*device_, size);
  visit([&]<class Value>(ColumnView<Value> labels) {
    device_->launch(read_bounds<Value>, device_->grid_for(size), labels, size, bounds.data());
  });
  return bounds;
}

}  // namespace stagewise::detail
