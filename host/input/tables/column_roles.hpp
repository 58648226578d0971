// Which role each column of a table has, from --columns, its heading and its cells.
#pragma once

#include "host/input/tables/columns_option.hpp"

namespace stagewise::detail {

/// Turns the table if its labels show that it lies on its side, and leaves out its totals.
std::vector<Column> assign_roles(CellGrid& table);

/// Whether a line names this many columns, all of them known.
bool is_csv_header(std::string_view line, std::size_t columns);

// The steps of `assign_roles` that have files of their own.

/// Transposes the table if its labels show that it lies on its side, and asks if they suggest it.
void turn_upright(CellGrid& table);

/// Gives roles to the columns of a table without a header, if its cells and --problem settle them.
/// If they do not, this throws `OpenQuestions`.
void name_columns(const CellGrid& table, std::vector<Column>& columns);

}  // namespace stagewise::detail
