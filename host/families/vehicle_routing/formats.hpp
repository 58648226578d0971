// The routing files of CVRPLIB, Solomon, and Li and Lim.
#pragma once

#include "host/families/family.hpp"

namespace stagewise::detail::families::vehicle_routing {

Instance read_tsplib(TsplibFile& file);
bool is_solomon(const Text& text);
Instances read_solomon(const Text& text);
Instances read_li_lim(const Text& text);

}  // namespace stagewise::detail::families::vehicle_routing
