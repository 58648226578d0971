// Which moment a date without a time, or a clock time without a date, stands for.
#pragma once

#include "host/input/text/time_input.hpp"

namespace stagewise::detail {

/// Gives the ends that are dates alone their time of day.
void end_days(std::span<Number* const> ends, const Text& text, Facts& facts);

/// Moves the clock times that lie past midnight to the next day. `begin` is --begin, in seconds.
void pass_midnight(const TimeInput& input, std::optional<std::int64_t> begin, const Text& text);

}  // namespace stagewise::detail
