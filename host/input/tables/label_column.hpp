#pragma once

#include "host/input/tables/records.hpp"

namespace stagewise::detail {

/// Whether a cell of a matrix may hold it: a number, a time, or the mark of a forbidden arc.
bool is_entry(std::string_view cell);

/// For a block of numbers with text after its first column: the rows with their labels in front,
/// and without the other columns of text, which are remarks. Else nothing.
std::optional<std::vector<Row>> with_labels_first(std::span<const Row> rows);

}  // namespace stagewise::detail
