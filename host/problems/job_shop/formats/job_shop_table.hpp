// Job shops as tables: with a row for each operation, or for each job.
#pragma once

#include "host/input/family.hpp"

namespace stagewise::detail::families::job_shop {

bool has_operations(const Sheet& sheet);
Instance read_table(Sheet& sheet);

}  // namespace stagewise::detail::families::job_shop
