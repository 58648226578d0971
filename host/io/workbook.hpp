// One sheet of an .xlsx workbook (ECMA-376), as text for the readers of tables.
#pragma once

#include <string>
#include <vector>

namespace stagewise::detail {

struct SheetText {
  std::string name;
  std::string rows;  ///< A line for each row of the sheet, with tabs between its cells.
  std::vector<std::string> notes;
  std::string others;  ///< What to say if other sheets might have been meant.
};

/// Also true of other archives and of the older binary workbooks, which are refused.
bool is_workbook(std::string_view bytes);

/// `choice` is a sheet's name or its number from 1, or empty for the first that has cells.
SheetText read_workbook(std::string_view bytes, const std::string& choice, bool decimal_comma);

}  // namespace stagewise::detail
