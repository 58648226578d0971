#include "host/support/memory.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <string>

#include "host/support/errors.hpp"

namespace stagewise::detail {
namespace {

constexpr std::size_t kHugePage = std::size_t{2} << 20;
constexpr std::size_t kHugePagesFromLimit = std::size_t{256} << 20;
/// The system limits the number of a process's mappings.
constexpr std::size_t kMostSpareExtents = 512;

}  // namespace

void MemoryBudget::take(std::size_t bytes) {
  const std::size_t now = used_ += bytes;
  std::size_t seen = peak_;
  while (now > seen && !peak_.compare_exchange_weak(seen, now)) {
  }
}

MemoryBudget::~MemoryBudget() {
  for (const Extent& extent : spare_) munmap(extent.start, extent.bytes);
}

std::size_t MemoryBudget::whole_pages(std::size_t bytes) const {
  // Under a small limit, rounding to huge pages would waste too much of it.
  const std::size_t page =
      limit_ >= kHugePagesFromLimit ? kHugePage : static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  return (bytes + page - 1) / page * page;
}

Extent MemoryBudget::reserve(std::size_t bytes) const {
  const std::size_t page = whole_pages(1);
  bytes = whole_pages(bytes);
  void* const mapped =
      mmap(nullptr, bytes + page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) return {};
  const std::size_t skipped = (page - reinterpret_cast<std::uintptr_t>(mapped) % page) % page;
  const Extent fresh{static_cast<char*>(mapped) + skipped, bytes};
  if (skipped > 0) munmap(mapped, skipped);
  munmap(fresh.start + bytes, page - skipped);
  if (page == kHugePage) madvise(fresh.start, bytes, MADV_HUGEPAGE);
  return fresh;
}

void MemoryBudget::back(Extent fresh, std::vector<Extent>& extents) {
  take(fresh.bytes);
  const std::scoped_lock lock(mutex_);
  while (fresh.bytes > 0 && !spare_.empty()) {
    Extent& spare = spare_.back();
    const std::size_t length = std::min(spare.bytes, fresh.bytes);
    if (mremap(spare.start, length, length, MREMAP_MAYMOVE | MREMAP_FIXED, fresh.start) ==
        MAP_FAILED)
      break;
    extents.push_back({fresh.start, length});
    fresh = {fresh.start + length, fresh.bytes - length};
    spare = {spare.start + length, spare.bytes - length};
    spare_bytes_ -= length;
    if (spare.bytes == 0) spare_.pop_back();
  }
  if (fresh.bytes > 0) extents.push_back(fresh);
}

void MemoryBudget::unmap(const std::vector<Extent>& extents) {
  const std::scoped_lock lock(mutex_);
  for (const Extent& extent : extents) {
    give_back(extent.bytes);
    if (limit_ >= kHugePagesFromLimit && spare_.size() < kMostSpareExtents &&
        used_ + extent.bytes <= limit_) {
      spare_.push_back(extent);
      spare_bytes_ += extent.bytes;
    } else {
      munmap(extent.start, extent.bytes);
    }
  }
}

void MemoryBudget::shed_spare_pages() {
  if (spare_bytes_ == 0 || used_ + spare_bytes_ <= limit_) return;
  const std::scoped_lock lock(mutex_);
  for (; !spare_.empty() && used_ + spare_bytes_ > limit_; spare_.pop_back()) {
    munmap(spare_.back().start, spare_.back().bytes);
    spare_bytes_ -= spare_.back().bytes;
  }
}

Buffer::Buffer(MemoryBudget& budget, std::size_t bytes, std::size_t usable)
    : budget_(&budget), bytes_(bytes) {
  if (bytes == 0) return;
  if (bytes >= SpareBlocks::kLargestBlock) {
    unused_ = budget.reserve(bytes);
    data_ = unused_.start;
    extend(usable);
  } else {
    data_ = budget.blocks_.take(bytes);
    if (data_ != nullptr) budget.take(bytes);
    budget.shed_spare_pages();
  }
  if (data_ == nullptr) throw OutOfMemory("the system refused " + std::to_string(bytes) + " bytes");
}

void Buffer::extend(std::size_t usable) {
  if (unused_.bytes == 0) return;
  char* const end = as<char>() + budget_->whole_pages(std::min(usable, bytes_));
  if (end <= unused_.start) return;
  const auto more = static_cast<std::size_t>(end - unused_.start);
  budget_->back({unused_.start, more}, extents_);
  unused_ = {end, unused_.bytes - more};
}

Buffer::~Buffer() {
  if (unused_.start != nullptr) {
    budget_->unmap(extents_);
    if (unused_.bytes > 0) munmap(unused_.start, unused_.bytes);
  } else if (data_ != nullptr) {
    budget_->give_back(bytes_);
    budget_->blocks_.give_back(data_, bytes_);
  }
}

}  // namespace stagewise::detail
