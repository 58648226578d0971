// Numbers that were printed from floating point, whose digits cannot all be kept in 64-bit sums.
#pragma once

#include "host/input/text/text.hpp"
#include "host/problems/distances.hpp"

namespace stagewise::detail {

/// A number with at least this many decimals is taken for floating-point output.
inline constexpr int kFloatDecimals = 10;

/// The digits before the point; negative for the zeros after it. The number must not be zero.
int magnitude_of(const Decimal& number);

void round_number(Number& number, Rounding rounding);

/// The numerator and the small denominator of the fraction that all the digits agree with, as those
/// of 1.3333333333333333 do with 4/3.
std::optional<std::pair<std::int64_t, std::int64_t>> fraction_of(const Decimal& number);

/// Rounds floating-point output to this many significant digits of the largest, with a note on
/// `what` it is.
void shorten_floats(std::span<Number* const> numbers, int digits, std::string_view what,
                    Facts& facts);

}  // namespace stagewise::detail
