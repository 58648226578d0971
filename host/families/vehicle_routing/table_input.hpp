// Routes from a table of places.
#pragma once

#include "host/families/family.hpp"

namespace stagewise::detail::families::vehicle_routing {

Instance read_table(Sheet& sheet);

}  // namespace stagewise::detail::families::vehicle_routing
