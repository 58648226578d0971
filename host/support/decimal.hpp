// Exact decimal numbers, read and written without regard to the locale.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace stagewise::detail {

/// `digits` divided by ten to the power `places`, with no trailing zero after the point.
struct Decimal {
  std::int64_t digits = 0;
  int places = 0;     ///< Negative for a whole number with more than 18 digits.
  bool exact = true;  ///< False if digits past the eighteenth were dropped.

  /// Times ten to the power `decimals`, rounded down; nothing if that does not fit 62 bits.
  std::optional<std::int64_t> scaled_down(int decimals) const;
  std::optional<std::int64_t> scaled_up(int decimals) const;
};

/// Accepts a sign, a point and an exponent. Nothing for anything else, NaN and infinity included.
std::optional<Decimal> parse_decimal(std::string_view text);

/// The value of an option that takes a whole number. Throws `InputError` if it is out of range.
std::int64_t parse_count(const std::string& option, const std::string& text, std::int64_t least,
                         std::int64_t most);

/// `value` divided by ten to the power `decimals`, as short as it can be written.
std::string format_decimal(std::int64_t value, int decimals);

/// Whole numbers stand for the user's times `divisor` times ten to the power `decimals`. A divisor
/// keeps thirds, and the minutes of an hour, exact.
struct Scale {
  int decimals = 0;
  std::int64_t divisor = 1;

  /// In the user's unit; with a divisor, to six more decimals or as many as tell two values apart.
  std::string format(std::int64_t value) const;

  /// A user's number times the divisor. What `format` wrote comes back exactly.
  Decimal multiplied(const Decimal& number) const;
};

}  // namespace stagewise::detail
