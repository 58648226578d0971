#pragma once

#include "host/tables/table.hpp"

namespace stagewise::detail {

/// Transposes the table if its labels show that it lies on its side, with a warning in its notes if
/// they only suggest it.
void turn_upright(CellTable& table);

}  // namespace stagewise::detail
