#include "host/input/workbooks/cell_format.hpp"

#include <fmt/format.h>

#include <cmath>

#include "host/input/text/unicode.hpp"
#include "host/problems/time_style.hpp"
#include "host/support/strings.hpp"

namespace stagewise::detail {
namespace {

/// The built-in formats of ECMA-376, part 1, 18.8.30, with the East Asian and Thai ones.
CellFormat::Kind built_in_format(int number) {
  using enum CellFormat::Kind;
  const auto within = [&](int first, int last) { return number >= first && number <= last; };
  if (number == 46 || number == 79) return kElapsed;
  if (within(18, 22) || within(32, 33) || within(45, 47) || within(75, 78) || number == 80)
    return kClock;
  return within(14, 17) || within(27, 36) || within(50, 58) || within(71, 81) ? kDate : kNumber;
}

}  // namespace

// Quotes and escapes hold literal text. Brackets hold a colour or a locale, or else a running
// count.
CellFormat::CellFormat(int number, std::string_view code) {
  constexpr std::size_t kLongestCode = 255;
  const std::string lowered = lower(code.substr(0, kLongestCode));
  std::string letters;
  std::string literal;
  for (std::size_t index = 0; index < lowered.size() && lowered[index] != ';'; ++index) {
    const char letter = lowered[index];
    if (letter == '"' || letter == '[') {
      const std::size_t end =
          std::min(lowered.find(letter == '"' ? '"' : ']', index + 1), lowered.size());
      if (letter == '"') literal += lowered.substr(index + 1, end - index - 1);
      if (letter == '[' && end > index + 1 && lowered.find_first_not_of("hms", index + 1) == end)
        kind = Kind::kElapsed;
      index = end;
    } else if (letter == '\\') {
      literal += lowered.substr(++index, 1);
    } else if (letter == '_' || letter == '*') {
      ++index;
    } else {
      letters.push_back(letter);
    }
  }
  if (kind == Kind::kElapsed) return;
  if (code.empty()) kind = built_in_format(number);
  if (letters.find_first_of("dym") != std::string::npos) kind = Kind::kDate;
  if (letters.find_first_of("hs") != std::string::npos) kind = Kind::kClock;
  if (!words_of(literal).empty()) unit = printable(trim(literal, " .()-"));
}

std::string CellFormat::time_text(double days, bool counts_from_1904) const {
  // The days from each system's zero to 1970.
  constexpr std::int64_t kFrom1900 = 25'569;
  constexpr std::int64_t kFrom1904 = 24'107;
  // A cell may show the clock time alone of a whole date.
  constexpr double kFewestDaysOfADate = 366;
  constexpr double kMostDays = 3e6;
  const std::int64_t milliseconds = std::llround(std::min(std::abs(days), kMostDays) * kDay * 1000);
  const bool dated = kind != Kind::kElapsed && days >= kFewestDaysOfADate;
  const std::int64_t whole_days = dated ? milliseconds / 1000 / kDay : 0;
  const std::int64_t seconds = milliseconds / 1000 - whole_days * kDay;
  std::string clock = fmt::format("{}{}:{:02}:{:02}.{:03}", days < 0 ? "-" : "", seconds / kHour,
                                  seconds / kMinute % 60, seconds % kMinute, milliseconds % 1000);
  if (!dated) return clock;
  const std::string date = TimeStyle{{.order = DateOrder::kYearFirst}, kDay}.moment(
      static_cast<long double>(whole_days - (counts_from_1904 ? kFrom1904 : kFrom1900)));
  return kind == Kind::kDate && seconds == 0 ? date : date + " " + clock;
}

}  // namespace stagewise::detail
