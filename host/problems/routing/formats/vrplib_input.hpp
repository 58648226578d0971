// The routing files of CVRPLIB, with the keywords that LKH-3 and PyVRP add.
#pragma once

#include "host/input/family.hpp"

namespace stagewise::detail::families::routing {

TsplibFormat vrplib_format();

}  // namespace stagewise::detail::families::routing
