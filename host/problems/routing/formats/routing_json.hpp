// The JSON form of vehicle routing, which can say all that the model supports.
#pragma once

#include "host/input/family.hpp"

namespace stagewise::detail::families::routing {

Instance read_json(JsonForm& form);

}  // namespace stagewise::detail::families::routing
