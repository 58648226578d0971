// The routing files of Solomon, of Li and Lim, and of Cordeau.
#pragma once

#include "host/input/family.hpp"

namespace stagewise::detail::families::routing {

bool is_solomon(const Text& text);
Instances read_solomon(const Text& text);
Instances read_li_lim(const Text& text);
Instances read_cordeau(const Text& text);

}  // namespace stagewise::detail::families::routing
