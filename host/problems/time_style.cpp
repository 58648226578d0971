#include "host/problems/time_style.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>

namespace stagewise::detail {
namespace {

std::int64_t whole_seconds(long double time, int unit) {
  return std::llround(std::clamp(time * unit, -1e18L, 1e18L));
}

std::string clock_text(std::int64_t seconds, bool two_digits) {
  const std::int64_t length = std::abs(seconds);
  std::string text = fmt::format("{}{:0{}}:{:02}", seconds < 0 ? "-" : "", length / kHour,
                                 two_digits ? 2 : 1, length / kMinute % 60);
  return length % kMinute == 0 ? text : text + fmt::format(":{:02}", length % kMinute);
}

}  // namespace

std::string TimeStyle::moment(long double time) const {
  const std::int64_t seconds = origin + whole_seconds(time, unit);
  if (!spelling.dated()) return clock_text(seconds, spelling.two_digits);
  constexpr std::int64_t kFarthestDay = 10'000'000;
  const std::int64_t of_day = (seconds % kDay + kDay) % kDay;
  const std::chrono::year_month_day date{std::chrono::sys_days{
      std::chrono::days{std::clamp((seconds - of_day) / kDay, -kFarthestDay, kFarthestDay)}}};
  const int year = static_cast<int>(date.year());
  const auto month = static_cast<unsigned>(date.month());
  const auto day = static_cast<unsigned>(date.day());
  const bool day_first = spelling.order == DateOrder::kDayFirst;
  const std::string text =
      spelling.order == DateOrder::kYearFirst
          ? fmt::format("{1}{0}{2:02}{0}{3:02}", spelling.separator, year, month, day)
          : fmt::format("{1:0{4}}{0}{2:0{4}}{0}{3}", spelling.separator, day_first ? day : month,
                        day_first ? month : day, year, spelling.two_digits ? 2 : 1);
  return spelling.clock || of_day != 0 ? text + " " + clock_text(of_day, true) : text;
}

std::string TimeStyle::span(long double time) const {
  return clock_text(whole_seconds(time, unit), false);
}

std::string TimeStyle::unit_name() const {
  if (unit >= kDay) return unit == kDay ? "days" : "weeks";
  if (unit >= kMinute) return unit == kMinute ? "minutes" : "hours";
  return "seconds";
}

}  // namespace stagewise::detail
