#pragma once

#include "host/input/tables/column.hpp"

namespace stagewise::detail {

/// Gives roles to the columns of a table without a header, if its cells and --problem settle them.
/// Else it asks, and reading ends.
void name_columns(const CellGrid& table, std::vector<Column>& columns);

}  // namespace stagewise::detail
