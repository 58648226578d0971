// One sheet of an .xlsx workbook (ECMA-376), as text for the readers of tables.
#pragma once

#include "host/input/text/text.hpp"

namespace stagewise::detail {

inline constexpr int kSheetRows = 1 << 20;
inline constexpr int kSheetColumns = 1 << 14;

struct SheetText {
  std::string name;
  std::string rows;  ///< A line for each row of the sheet, with tabs between its cells.
  std::vector<std::string> notes;
  ColumnLooks looks;
};

void ask_about_hidden(int line, const Text& file);

/// Also true of other archives and of the older binary workbooks, which are refused.
bool is_workbook(std::string_view bytes);

/// The sheet that --sheet names, or else the one table that no other option names. `file` has the
/// options and takes the questions.
SheetText read_workbook(std::string_view bytes, const Text& file);

}  // namespace stagewise::detail
