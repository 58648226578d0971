#pragma once

#include <cstddef>
#include <cstdint>

namespace emulator {

enum class Order : std::uint8_t { kForward, kReverse, kShuffled };

struct Settings {
  /// The order in which blocks start, and in which threads run from one barrier to the next.
  Order order = Order::kShuffled;
  /// The device's size. STAGEWISE_EMULATED_BYTES sets the default.
  std::size_t bytes = 0;
  /// Larger allocations fail, as when another process has taken the memory.
  std::size_t largest_allocation = SIZE_MAX;
  bool memory_pools = true;
};

Settings& settings();

/// Allocations that have failed so far.
std::size_t failed_allocations();

}  // namespace emulator
