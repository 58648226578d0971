// A workbook keeps dates and clock times as numbers of days, and may keep a number's unit, where
// only a cell's format shows them.
#pragma once

#include <cstdint>
#include <string>

namespace stagewise::detail {

struct CellFormat {
  enum class Kind : std::uint8_t { kNumber, kDate, kClock, kElapsed };

  /// `code` is the workbook's own code for this number, or empty for a built-in one.
  explicit CellFormat(int number = 0, std::string_view code = {});

  /// A date as 2026-03-01, with its time if it has or shows one, and a clock time or a duration as
  /// 8:30:00.
  std::string time_text(double days, bool counts_from_1904) const;

  Kind kind = Kind::kNumber;  ///< A date with a time is a clock.
  std::string unit;           ///< The words that it writes beside a number.
};

}  // namespace stagewise::detail
