// Host memory as a budget: every large allocation is counted against one limit.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <utility>
#include <vector>

#include "host/support/spare_blocks.hpp"

namespace stagewise::detail {

/// A part of one mapping of the system's.
struct Extent {
  char* start;
  std::size_t bytes;
};

class MemoryBudget {
 public:
  explicit MemoryBudget(std::size_t limit) : blocks_(limit / 64), limit_(limit) {}
  MemoryBudget(const MemoryBudget&) = delete;
  MemoryBudget& operator=(const MemoryBudget&) = delete;
  ~MemoryBudget();

  std::size_t limit() const { return limit_; }
  std::size_t used() const { return used_; }
  std::size_t peak() const { return peak_; }
  std::size_t free() const {
    const std::size_t taken = used_;
    return taken < limit_ ? limit_ - taken : 0;
  }

  /// Counts without refusing: engines size their steps from `free()` beforehand.
  void take(std::size_t bytes);
  void give_back(std::size_t bytes) { used_ -= bytes; }

 private:
  friend class Buffer;

  /// The first touch of a page costs far more than writing it again, so the pages of freed buffers
  /// are moved into new ones. Fresh pages are used only when none are spare, so the resident size
  /// never passes the peak of `used()`.
  void back(Extent fresh, std::vector<Extent>& extents);
  void unmap(const std::vector<Extent>& extents);
  /// The heap cannot use spare pages, so they make way for it.
  void shed_spare_pages();

  /// Addresses for this many bytes, in whole pages, or none.
  Extent reserve(std::size_t bytes) const;
  std::size_t whole_pages(std::size_t bytes) const;

  SpareBlocks blocks_;
  std::mutex mutex_;
  std::vector<Extent> spare_;
  std::atomic<std::size_t> spare_bytes_ = 0;
  std::size_t limit_;
  std::atomic<std::size_t> used_ = 0;
  std::atomic<std::size_t> peak_ = 0;
};

/// Uninitialised, counted memory. Large buffers are mapped directly, on huge pages where the system
/// has them.
class Buffer {
 public:
  Buffer() = default;
  /// Only the first `usable` bytes may be written, and the others are not counted yet.
  Buffer(MemoryBudget& budget, std::size_t bytes, std::size_t usable = SIZE_MAX);
  Buffer(Buffer&& other) noexcept { swap(other); }
  Buffer& operator=(Buffer&& other) noexcept {
    Buffer(std::move(other)).swap(*this);
    return *this;
  }
  ~Buffer();

  /// Makes at least this many bytes usable, with the pages of any buffers freed meanwhile.
  void extend(std::size_t usable);

  std::size_t bytes() const { return bytes_; }
  template <class T>
  T* as() const {
    return static_cast<T*>(data_);
  }

 private:
  void swap(Buffer& other) noexcept {
    std::swap(budget_, other.budget_);
    std::swap(data_, other.data_);
    std::swap(bytes_, other.bytes_);
    extents_.swap(other.extents_);
    std::swap(unused_, other.unused_);
  }

  MemoryBudget* budget_ = nullptr;
  void* data_ = nullptr;
  std::size_t bytes_ = 0;
  std::vector<Extent> extents_;
  Extent unused_{};  ///< The addresses after `extents_`; null if the memory is from the heap.
};

}  // namespace stagewise::detail
