#pragma once

#include "host/input/tables/table.hpp"

namespace stagewise::detail {

/// Transposes the table if its labels show that it lies on its side, and asks if they suggest it.
void turn_upright(CellGrid& table);

}  // namespace stagewise::detail
