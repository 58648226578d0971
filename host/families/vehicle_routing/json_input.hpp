// The JSON form of vehicle routing, which can say all that the model supports.
#pragma once

#include "host/families/family.hpp"

namespace stagewise::detail::families::vehicle_routing {

Instance read_json(JsonForm& form);

}  // namespace stagewise::detail::families::vehicle_routing
