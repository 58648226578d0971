// One sheet of an .xlsx workbook (ECMA-376), as text for the readers of tables.
#pragma once

#include "host/input/workbooks/worksheet.hpp"

namespace stagewise::detail {

struct SheetEntry {
  std::string name;
  std::string part;  ///< The file in the archive that has its cells.
  bool hidden;
};

/// Whether the bytes are a ZIP archive or an older binary workbook. All but .xlsx are refused.
bool is_workbook(std::string_view bytes);

/// The sheet that `choose_sheet` takes. `file` has the options and takes the questions.
SheetText read_workbook(std::string_view bytes, const Text& file);

/// The sheet that --sheet names, or else the one table that no other option names.
SheetText choose_sheet(const std::vector<SheetEntry>& sheets,
                       const std::function<Worksheet(const SheetEntry&)>& read, const Text& file);

}  // namespace stagewise::detail
