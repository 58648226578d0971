#pragma once

#include "host/families/family.hpp"

namespace stagewise::detail::families::vehicle_routing {

std::vector<RandomKind> random_kinds();

}  // namespace stagewise::detail::families::vehicle_routing
