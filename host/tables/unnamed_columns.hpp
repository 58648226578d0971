#pragma once

#include "host/tables/column_roles.hpp"

namespace stagewise::detail {

/// Gives roles to the columns of a table without a header, from the shape of its cells and from
/// --problem, with a warning in its notes. Throws `LayoutError` if nothing suggests any.
void guess_roles(CellTable& table, std::vector<Column>& columns);

}  // namespace stagewise::detail
