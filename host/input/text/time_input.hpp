#pragma once

#include "host/input/text/text.hpp"

namespace stagewise::detail {

/// What the lengths of roads are, where they also give the times of travel.
enum class Travel : std::uint8_t {
  kNone,     ///< There is no travel, or its times have their own unit.
  kPlane,    ///< Between coordinates: a unit of time each, and a minute among clock times.
  kListed,   ///< Times in a unit that nothing names.
  kLengths,  ///< Lengths that need a speed.
  kAtSpeed,  ///< Lengths that have a speed.
};

/// All the times of an instance, which its reader still owns.
struct TimeInput {
  std::vector<Number*> spans;   ///< Durations. The first that has a unit gives the result's.
  std::vector<Number*> starts;  ///< Release dates, and the starts of windows.
  /// Due dates and deadlines, and the ends of windows: a list for each kind, in the order of the
  /// starts, or empty.
  std::vector<std::vector<Number*>> ends;
  Travel travel = Travel::kNone;
  int depot = -1;                     ///< For routes, the depot's index among the starts.
  std::vector<Number*> other_ends{};  ///< Ends that belong to no one start.
  std::vector<Number*> marks{};       ///< Other moments, which may lie before the beginning.
  std::vector<Number*> limits{};      ///< Durations whose unit says nothing of the file's.
  int travel_unit = 0;                ///< The seconds in a unit of length, if lengths are times.

  static std::vector<Number*> of(std::initializer_list<std::vector<Number>*> lists);

  /// Rewrites the times as plain numbers, in one unit and from one origin, times a divisor that
  /// keeps them exact. Records all three in the facts. The origin is --begin, or else the first
  /// start. Returns the most decimals that any of them has then.
  int unify(const Text& text, Facts& facts) const;
};

/// What --time-unit says, in seconds, or zero.
int given_time_unit(const Text& text);

/// Unifies distances that are written as times, such as `1:30`, and leaves others alone.
void unify_if_times(std::vector<Number>& lengths, const Text& text, Facts& facts);

/// Gives the ends that are dates alone their time of day.
void end_days(std::span<Number* const> ends, const Text& text, Facts& facts);

/// Moves the clock times that lie past midnight to the next day. `begin` is --begin, in seconds.
void pass_midnight(const TimeInput& input, std::optional<std::int64_t> begin, const Text& text);

}  // namespace stagewise::detail
