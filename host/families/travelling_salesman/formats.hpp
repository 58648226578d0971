// Cities as coordinates or as a matrix of distances.
#pragma once

#include "host/families/family.hpp"

namespace stagewise::detail::families::travelling_salesman {

Instance read_json(JsonForm& form);
Instance read_tsplib(TsplibFile& file);
bool has_coordinates(const Sheet& sheet);
Instance read_points(Sheet& sheet);
Instance read_matrix(Sheet& sheet);
Instances read_bare(const Text& text);

}  // namespace stagewise::detail::families::travelling_salesman
