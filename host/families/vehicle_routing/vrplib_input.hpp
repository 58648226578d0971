// The routing files of CVRPLIB, with the keywords that LKH-3 and PyVRP add.
#pragma once

#include "host/families/family.hpp"

namespace stagewise::detail::families::vehicle_routing {

TsplibFormat vrplib_format();

}  // namespace stagewise::detail::families::vehicle_routing
