// Job shops as lists of operations in JSON.
#pragma once

#include "host/input/family.hpp"

namespace stagewise::detail::families::job_shop {

Instance read_json(JsonForm& form);

}  // namespace stagewise::detail::families::job_shop
