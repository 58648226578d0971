// Distances that are listed for a table of places: in its own columns, or by --distances.
#pragma once

#include "host/tables/places.hpp"

namespace stagewise::detail {

/// Sets the roads and the times between the rows in this order. Labels say which row is which;
/// without any, the matrix is in the order of the rows.
void read_road_table(const Sheet& sheet, const Sequence& order, Places& places);

}  // namespace stagewise::detail
