#pragma once

#include <cstdint>
#include <string>

namespace stagewise::detail {

inline constexpr int kMinute = 60;
inline constexpr int kHour = 60 * kMinute;
inline constexpr int kDay = 24 * kHour;
inline constexpr int kWeek = 7 * kDay;

enum class DateOrder : std::uint8_t { kUnknown, kYearFirst, kDayFirst, kMonthFirst };

/// How a time was written.
struct TimeSpelling {
  bool clock = false;                     ///< With hours and minutes.
  bool two_digits = false;                ///< An hour or a day below ten has a zero in front.
  DateOrder order = DateOrder::kUnknown;  ///< Known if the time has a date.
  char separator = '-';
  bool either_order = false;  ///< Nothing has said whether its day or its month comes first.

  bool dated() const { return order != DateOrder::kUnknown; }
  bool plain() const { return !clock && !dated(); }
};

/// How the input wrote its times, so that a result can write them alike.
struct TimeStyle {
  TimeSpelling spelling;
  int unit = 0;             ///< The seconds in the user's unit; zero if nothing names one.
  std::int64_t origin = 0;  ///< Time zero, in seconds from midnight, or with dates from 1970.

  /// A time in the user's units, as text. `moment` counts from the origin.
  std::string moment(long double time) const;
  std::string span(long double time) const;

  /// The unit's name, in the plural.
  std::string unit_name() const;
};

}  // namespace stagewise::detail
