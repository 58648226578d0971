// Distances that are listed for a table of places: in its own columns, or by --distances.
#pragma once

#include "host/input/tables/places.hpp"

namespace stagewise::detail {

struct ListedRoads {
  Roads roads;
  Grid<Number> times;
  std::vector<std::string> names;  ///< Empty if the places have no names.
};

ListedRoads read_road_table(const Sheet& sheet, Facts& facts);

/// Sets the roads and the times between the rows in this order. Labels say which row is which;
/// without any, the matrix is in the order of the rows.
void choose_roads(const ListedRoads& listed, const Sequence& order, Places& places);

}  // namespace stagewise::detail
