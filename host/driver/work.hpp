#pragma once

#include <cstdint>

namespace stagewise::detail {

/// Work is counted, never timed, so that runs repeat. Each step's cost in work units is a formula
/// of its sizes, scaled so that one core does about a million units in a millisecond.
using Work = std::int64_t;
inline constexpr Work kMillionUnits = 1'000'000;

}  // namespace stagewise::detail
