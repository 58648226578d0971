#pragma once

#include "tests/support/oracle.hpp"

namespace stagewise::detail {

/// Filters shuffled segments of these lengths on each engine, and compares with the definition.
void expect_exact_filter(int resources, int value_bytes, int item_bits, const Sequence& lengths);

/// Lengths around every vector, warp, block and tile boundary.
Sequence boundary_lengths();

}  // namespace stagewise::detail
