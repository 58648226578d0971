#include "host/io/cell_format.hpp"

#include <cmath>

#include "host/problem/time_style.hpp"
#include "host/support/strings.hpp"

namespace stagewise::detail {

CellFormat cell_format(int number, std::string_view code) {
  if (code.empty()) {
    if ((number >= 14 && number <= 17) || number == 22) return CellFormat::kDate;
    if (number == 46) return CellFormat::kElapsed;
    return (number >= 18 && number <= 21) || number == 45 || number == 47 ? CellFormat::kClock
                                                                          : CellFormat::kNumber;
  }
  // Quotes and escapes hold literal text. Brackets hold a colour or a locale, or else a running
  // count.
  constexpr std::size_t kLongestCode = 255;
  const std::string lowered = lower(code.substr(0, kLongestCode));
  std::string letters;
  for (std::size_t index = 0; index < lowered.size(); ++index) {
    const char letter = lowered[index];
    if (letter == '"' || letter == '[') {
      const std::size_t end =
          std::min(lowered.find(letter == '"' ? '"' : ']', index + 1), lowered.size());
      if (letter == '[' && end > index + 1 && lowered.find_first_not_of("hms", index + 1) == end)
        return CellFormat::kElapsed;
      index = end;
    } else if (letter == '\\' || letter == '_' || letter == '*') {
      ++index;
    } else {
      letters.push_back(letter);
    }
  }
  if (letters.find_first_of("dy") != std::string::npos) return CellFormat::kDate;
  return letters.find_first_of("hs") != std::string::npos ? CellFormat::kClock
                                                          : CellFormat::kNumber;
}

std::string time_in_cell(double days, CellFormat format, bool counts_from_1904) {
  // The days from each system's zero to 1970.
  constexpr std::int64_t kFrom1900 = 25'569;
  constexpr std::int64_t kFrom1904 = 24'107;
  // A cell may show the clock time alone of a whole date.
  constexpr double kFewestDaysOfADate = 366;
  if (format == CellFormat::kElapsed || days < kFewestDaysOfADate) {
    const std::string text = TimeStyle{{}, kDay}.span(days);
    return text.find(':') == text.rfind(':') ? text + ":00" : text;
  }
  return TimeStyle{
      {.order = DateOrder::kYearFirst}, kDay, -kDay * (counts_from_1904 ? kFrom1904 : kFrom1900)}
      .moment(days);
}

}  // namespace stagewise::detail
