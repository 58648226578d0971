// Relaxations work in a unit of 2^-bits, which is finer than the instance's where the numbers leave
// room, and coarser, with negative bits, where their sums would not fit. Costs are rounded down
// into it, so a bound in it holds for the true ones.
#pragma once

#include "kernels/label.hpp"

namespace stagewise::detail {

STAGEWISE_HD constexpr std::int64_t to_fine(std::int64_t whole, int bits) {
  return bits >= 0 ? whole * (std::int64_t{1} << bits) : whole >> -bits;
}

/// A whole number in the fine unit, rounded up.
STAGEWISE_HD constexpr std::int64_t to_fine_up(std::int64_t whole, int bits) {
  return -to_fine(-whole, bits);
}

/// A bound in whole units again. It saturates beyond the values that an instance can have.
STAGEWISE_HD constexpr std::int64_t to_whole(std::int64_t fine, int bits) {
  if (bits >= 0) return -(-fine >> bits);
  const std::int64_t most = std::int64_t{1} << (60 + bits);
  return (fine > most ? most : fine < -most ? -most : fine) * (std::int64_t{1} << -bits);
}

}  // namespace stagewise::detail
