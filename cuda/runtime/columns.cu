#include "cuda/runtime/columns.cuh"
#include "cuda/runtime/threads.cuh"

namespace stagewise::detail {
namespace {

/// Rows pass through a buffer of at most this size on their way to or from columns.
constexpr std::size_t kTransferBytes = 64 << 20;

/// Each row of the grid copies this many values, so that a few wide labels still fill a device.
constexpr int kCopiedValues = 16;
constexpr unsigned kMostGridRows = 64;

/// Copies `positions`, or a run from `source`, to a run from `target`.
template <class From, class To>
__global__ void __launch_bounds__(kBlockSize)
    copy_labels(Layout layout, From from, const Index* positions, Index source, To to, Index target,
                Index count) {
  for (Index index = thread_index(); index < count; index += thread_count()) {
    const Index position = positions != nullptr ? positions[index] : source + index;
    const auto original = from[position];
    const auto copy = to[target + index];
    if (blockIdx.y == 0) {
      to.link(target + index) = from.link(position);
      STAGEWISE_NO_UNROLL
      for (int word = 0; word < layout.words; ++word) copy.key[word] = original.key[word];
    }
    for (int first = kCopiedValues * blockIdx.y; first < layout.values;
         first += kCopiedValues * gridDim.y) {
      // All the loads come before the stores, so that they are under way together.
      std::array<std::remove_reference_t<decltype(copy[0])>, kCopiedValues> cells;
      const int length = layout.values - first;
      for (int cell = 0; cell < kCopiedValues; ++cell) {
        if (cell < length) cells[cell] = original[first + cell - 1];
      }
      for (int cell = 0; cell < kCopiedValues; ++cell) {
        if (cell < length) copy[first + cell - 1] = cells[cell];
      }
    }
  }
}

template <class From, class To>
void launch_copy(const Columns& owner, From from, const Index* positions, std::size_t source, To to,
                 std::size_t target, std::size_t count) {
  Launch grid = owner.device().grid_for(count);
  grid.rows = std::min<unsigned>(pieces_of(owner.layout().values, kCopiedValues), kMostGridRows);
  owner.device().launch(copy_labels<From, To>, grid, owner.layout(), from, positions,
                        static_cast<Index>(source), to, static_cast<Index>(target),
                        static_cast<Index>(count));
}

std::size_t transfer_rows(const Device& device, const Layout& layout, std::size_t count) {
  const std::size_t bytes = std::min(kTransferBytes, device.memory().free() / 2);
  return std::clamp<std::size_t>(bytes / layout.row_bytes(), 1, std::max<std::size_t>(count, 1));
}

}  // namespace

void Columns::reserve_more(std::size_t count) {
  if (size + count <= capacity()) return;
  if (size + count > kMostDeviceLabels) throw OutOfMemory("a batch outgrew 32-bit positions");
  const std::size_t larger =
      std::min(kMostDeviceLabels, size + std::max<std::size_t>(count, size / 4));
  tiles_.resize(*device_, tile_words(larger), tile_words(size));
  links_.resize(*device_, larger, size);
}

void Columns::append_rows(const Word* rows, std::size_t count) {
  reserve_more(count);
  const std::size_t most = transfer_rows(*device_, layout_, count);
  const DeviceArray<Word> staged(*device_, most * layout_.row_words);
  for (std::size_t done = 0; done < count; done += most) {
    const std::size_t length = std::min(most, count - done);
    device_->upload(staged.data(), rows + done * layout_.row_words, length * layout_.row_bytes());
    unpack(staged.data(), length);
  }
}

void Columns::read_rows(std::size_t begin, std::size_t end, Word* rows) const {
  const std::size_t most = transfer_rows(*device_, layout_, end - begin);
  const DeviceArray<Word> staged(*device_, most * layout_.row_words);
  for (std::size_t first = begin; first < end; first += most) {
    const std::size_t length = std::min(most, end - first);
    pack(first, first + length, staged.data());
    device_->download(rows + (first - begin) * layout_.row_words, staged.data(),
                      length * layout_.row_bytes());
  }
}

void Columns::unpack(Word* rows, std::size_t count) {
  reserve_more(count);
  visit([&]<class Value>(ColumnView<Value> target) {
    launch_copy(*this, RowView<Value>(rows, layout_), nullptr, 0, target, size, count);
  });
  size += count;
}

void Columns::pack(std::size_t begin, std::size_t end, Word* rows) const {
  // A row may end in padding.
  device_->zero(rows, (end - begin) * layout_.row_bytes());
  visit([&]<class Value>(ColumnView<Value> source) {
    launch_copy(*this, source, nullptr, begin, RowView<Value>(rows, layout_), 0, end - begin);
  });
}

void Columns::append(const Columns& other, std::size_t begin, std::size_t end) {
  reserve_more(end - begin);
  visit([&]<class Value>(ColumnView<Value> target) {
    launch_copy(*this, other.view<Value>(), nullptr, begin, target, size, end - begin);
  });
  size += end - begin;
}

Columns Columns::gather(const Index* positions, Index count) const {
  Columns result(*device_, layout_, count);
  visit([&]<class Value>(ColumnView<Value> source) {
    launch_copy(*this, source, positions, 0, result.view<Value>(), 0, count);
  });
  result.size = count;
  return result;
}

}  // namespace stagewise::detail
