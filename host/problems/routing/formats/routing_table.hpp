// Routes from a table of places.
#pragma once

#include "host/input/family.hpp"

namespace stagewise::detail::families::routing {

Instance read_table(Sheet& sheet);

}  // namespace stagewise::detail::families::routing
