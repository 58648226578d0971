// The roles that the user gives with --columns.
#pragma once

#include "host/input/tables/column.hpp"

namespace stagewise::detail {

/// Whether the table has every column that the items name.
bool fit_table(const std::vector<std::string>& items, const CellGrid& table);

/// An item is a role for the next column, HEADING=ROLE, or WORD=NUMBER for the column before.
void give_roles(const std::vector<std::string>& items, const CellGrid& table,
                std::vector<Column>& columns);

/// The answer that gives a column the role of this name.
Answer role_answer(const CellGrid& table, int column, std::string_view role, std::string meaning);

}  // namespace stagewise::detail
