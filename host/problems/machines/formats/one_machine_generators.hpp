#pragma once

#include "host/input/family.hpp"

namespace stagewise::detail::families::one_machine {

std::vector<RandomKind> random_kinds();

}  // namespace stagewise::detail::families::one_machine
