#pragma once

#include <cstdint>
#include <span>

namespace stagewise::detail {

struct ShiftedRow {
  const std::int32_t* row;
  std::int32_t shift;
};

/// The rows of `least_sums` are a multiple of this long.
inline constexpr int kSumsAtOnce = 64;

/// Sets each cell of `result` to the least of `row + shift` there, kept between its `floor` and
/// `ceiling`.
void least_sums(std::span<const ShiftedRow> terms, const std::int32_t* floor, std::int32_t ceiling,
                std::span<std::int32_t> result);

}  // namespace stagewise::detail
