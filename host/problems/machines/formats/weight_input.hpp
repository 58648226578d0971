// Weights from a table's priorities, ranks and words.
#pragma once

#include "host/input/tables/sheet.hpp"

namespace stagewise::detail {

/// Leaves a column of weights or of ranks, if it is clear what its cells mean. Else it asks, if
/// weights `matter` to the objective.
void settle_weights(Sheet& sheet, bool matter);

/// From that column's number for each job. The last rank weighs 1, and each before it 1 more. A job
/// without a due date needs no number.
std::vector<Number> as_weights(std::vector<Number> numbers, const Sheet& sheet,
                               std::span<const Number> due);

}  // namespace stagewise::detail
