// Clock times, dates and durations as people write them.
#pragma once

#include "host/input/text/text.hpp"

namespace stagewise::detail {

/// The seconds in the unit that a word from `words_of` names, or zero.
int time_unit_of(std::string_view word);

/// The seconds in the first unit of time that a title names, or zero.
int time_unit_in(std::string_view title);

/// What --date-order says.
DateOrder given_date_order(const Text& text);

/// A plain number, or with a unit `90 min` or `1h30`, or in seconds `8:30`, `2026-03-01 08:30` or
/// `1 Mar 2026`. Nothing for other text. `order` is for dates that do not show their own.
std::optional<Number> parse_time(const Token& token, DateOrder order = DateOrder::kUnknown);

/// Reads what `parse_time` does, and throws `ParseError` as `to_number` does for other text.
Number to_time(const Token& token, std::string_view what, DateOrder order,
               Sign sign = Sign::kNotNegative);

/// The order that a date such as 25/03/2026 shows by itself; else unknown.
DateOrder evident_date_order(std::string_view text);

}  // namespace stagewise::detail
