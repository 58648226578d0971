// Job shops as lists of operations, in JSON or in a table.
#pragma once

#include "host/families/family.hpp"

namespace stagewise::detail::families::job_shop {

Instance read_json(JsonForm& form);
Instance read_table(Sheet& sheet);

}  // namespace stagewise::detail::families::job_shop
