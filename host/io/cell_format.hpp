// A workbook keeps dates and clock times as numbers of days, which only a cell's format tells
// apart.
#pragma once

#include <cstdint>
#include <string>

namespace stagewise::detail {

enum class CellFormat : std::uint8_t { kNumber, kDate, kClock, kElapsed };

/// `code` is the workbook's own code for this number, or empty for a built-in one.
CellFormat cell_format(int number, std::string_view code);

/// A date as 2026-03-01, with its time if it has one, and a clock time or a duration as 8:30:00.
std::string time_in_cell(double days, CellFormat format, bool counts_from_1904);

}  // namespace stagewise::detail
