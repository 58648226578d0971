// The columns that the tables of all shops may have: dates, weights, families and setups.
#pragma once

#include "host/problems/machines/formats/shop_input.hpp"

namespace stagewise::detail {

/// Reads the shared columns into `shop`. `rows` are those of each job. Returns `Sheet::facts`, for
/// which `use` has the reader's own roles.
Facts read_job_columns(Sheet& sheet, const std::vector<Sequence>& rows, const char* problem,
                       SheetUse use, ShopInput& shop);

std::vector<Sequence> row_for_each_job(const Sheet& sheet);

/// A table with a row for each job, and these columns of durations.
Instance read_job_table(Sheet& sheet, const Sequence& machines, const char* problem,
                        std::vector<std::string> machine_names = {});

/// Leaves a column of weights or of ranks, if it is clear what its cells mean. If not, asks,
/// provided that weights `matter` to the objective.
void settle_weights(Sheet& sheet, bool matter);

/// Each job's weight, from its number in the column of weights or ranks. The last rank weighs 1,
/// and each before it 1 more. A job without a due date needs no number.
std::vector<Number> as_weights(std::vector<Number> numbers, const Sheet& sheet,
                               std::span<const Number> due);

}  // namespace stagewise::detail
