#include "host/engine/cpu/pages.hpp"

#include <bit>

namespace stagewise::detail {
namespace {

constexpr std::size_t kPageBytes = 8 << 10;
constexpr std::size_t kDoubledSlab = 2 << 20;  ///< Beyond this the pool grows by quarters.
constexpr std::size_t kLargestSlab = 32 << 20;

}  // namespace

PagePool::PagePool(MemoryBudget& budget, const Layout& layout)
    : budget_(budget),
      page_rows_(std::max<std::size_t>(1, kPageBytes / layout.row_bytes())),
      page_words_(page_rows_ * layout.row_words) {}

Word* PagePool::take() {
  const std::scoped_lock lock(mutex_);
  if (idle_.empty()) {
    const std::size_t page_bytes = page_words_ * sizeof(Word);
    const std::size_t wanted = std::max(std::min(bytes_, kDoubledSlab), bytes_ / 4);
    const std::size_t allowed = std::min(kLargestSlab, budget_.limit() / 64);
    const Buffer& slab = slabs_.emplace_back(
        budget_, std::max(4 * page_bytes, std::bit_floor(std::min(wanted, allowed))));
    bytes_ += slab.bytes();
    for (std::size_t page = slab.bytes() / page_bytes; page-- > 0;)
      idle_.push_back(slab.as<Word>() + page * page_words_);
  }
  Word* page = idle_.back();
  idle_.pop_back();
  return page;
}

void PagePool::give_back(const std::vector<Word*>& pages) {
  const std::scoped_lock lock(mutex_);
  idle_.insert(idle_.end(), pages.begin(), pages.end());
}

void PagePool::release() {
  idle_.clear();
  slabs_.clear();
  bytes_ = 0;
}

}  // namespace stagewise::detail
