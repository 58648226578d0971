// A flow shop as a table with a column for each machine.
#pragma once

#include "host/input/family.hpp"

namespace stagewise::detail::families::flow_shop {

/// It takes the tables that fit no other problem, so it asks unless the headings show machines.
Instance read_table(Sheet& sheet);

}  // namespace stagewise::detail::families::flow_shop
