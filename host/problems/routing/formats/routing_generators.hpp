#pragma once

#include "host/input/family.hpp"

namespace stagewise::detail::families::routing {

std::vector<RandomKind> random_kinds();

}  // namespace stagewise::detail::families::routing
