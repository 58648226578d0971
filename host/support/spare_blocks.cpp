#include "host/support/spare_blocks.hpp"

#include <bit>
#include <cstdlib>
#include <utility>

namespace stagewise::detail {
namespace {

constexpr int kSmallestSpareBits = 14;
constexpr std::size_t kMostShelfBytes = std::size_t{16} << 20;

/// Sizes are rounded up to one of four in each power of two.
struct SizeClass {
  explicit SizeClass(std::size_t wanted) {
    const int shift = static_cast<int>(std::bit_width(wanted - 1)) - 3;
    const std::size_t quarters = ((wanted - 1) >> shift) + 1;
    number = 4 * (shift + 2 - kSmallestSpareBits) + static_cast<int>(quarters) - 4;
    bytes = quarters << shift;
  }

  int number;
  std::size_t bytes;
};

bool is_worth_keeping(std::size_t bytes) { return bytes >= std::size_t{1} << kSmallestSpareBits; }
void*& next_spare(void* block) { return *static_cast<void**>(block); }

}  // namespace

SpareBlocks::~SpareBlocks() {
  for (Shelf& shelf : shelves_) {
    for (void* block : shelf.first) {
      while (block != nullptr) std::free(std::exchange(block, next_spare(block)));
    }
  }
}

SpareBlocks::Shelf& SpareBlocks::own_shelf() {
  static std::atomic<std::size_t> threads = 0;
  thread_local const std::size_t own = threads++;
  return shelves_[own % shelves_.size()];
}

void* SpareBlocks::take(std::size_t bytes) {
  if (!is_worth_keeping(bytes)) return std::malloc(bytes);
  const SizeClass size(bytes);
  Shelf& shelf = own_shelf();
  const std::scoped_lock lock(shelf.mutex);
  void*& first = shelf.first[size.number];
  if (first == nullptr) return std::malloc(size.bytes);
  shelf.bytes -= size.bytes;
  bytes_ -= size.bytes;
  return std::exchange(first, static_cast<void*>(next_spare(first)));
}

void SpareBlocks::give_back(void* block, std::size_t bytes) {
  if (is_worth_keeping(bytes)) {
    const SizeClass size(bytes);
    Shelf& shelf = own_shelf();
    const std::scoped_lock lock(shelf.mutex);
    if (shelf.bytes + size.bytes <= kMostShelfBytes && bytes_ + size.bytes <= most_bytes_) {
      shelf.bytes += size.bytes;
      bytes_ += size.bytes;
      next_spare(block) = std::exchange(shelf.first[size.number], block);
      return;
    }
  }
  std::free(block);
}

}  // namespace stagewise::detail
