// The rows of a table that are no items.
#pragma once

#include "host/input/tables/table.hpp"

namespace stagewise::detail {

/// Leaves out the rows that sum up others, and asks about those that may, or that stand apart.
void drop_totals(CellGrid& table);

/// For tables in which a row needs more than a label: asks about footnotes and the titles of
/// sections, and leaves them out.
void drop_lone_labels(CellGrid& table);

}  // namespace stagewise::detail
