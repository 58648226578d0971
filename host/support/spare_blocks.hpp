#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <mutex>

namespace stagewise::detail {

/// Keeps freed blocks of the heap for the thread that freed them. A depth-first search frees and
/// takes megabytes at a time, which `free` would hand back to the system, to be faulted in again.
class SpareBlocks {
 public:
  /// No block is larger.
  static constexpr std::size_t kLargestBlock = std::size_t{1} << 20;

  explicit SpareBlocks(std::size_t most_bytes) : most_bytes_(most_bytes) {}
  SpareBlocks(const SpareBlocks&) = delete;
  SpareBlocks& operator=(const SpareBlocks&) = delete;
  ~SpareBlocks();

  /// Null if the system refuses.
  void* take(std::size_t bytes);
  void give_back(void* block, std::size_t bytes);

 private:
  static constexpr int kClasses = 25;

  struct alignas(64) Shelf {
    std::mutex mutex;
    std::size_t bytes = 0;
    std::array<void*, kClasses> first{};  ///< A spare block starts with the address of the next.
  };

  Shelf& own_shelf();

  std::size_t most_bytes_;
  std::atomic<std::size_t> bytes_ = 0;
  std::array<Shelf, 32> shelves_;
};

}  // namespace stagewise::detail
