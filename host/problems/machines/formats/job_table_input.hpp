// The columns that the tables of all shops may have: dates, weights, families and setups.
#pragma once

#include "host/problems/machines/formats/shop_input.hpp"

namespace stagewise::detail {

/// Reads them into `shop`. `rows` are those of each job. Returns `Sheet::facts`, for which `use`
/// has the reader's own roles.
Facts read_job_columns(Sheet& sheet, const std::vector<Sequence>& rows, const char* problem,
                       SheetUse use, ShopInput& shop);

std::vector<Sequence> row_for_each_job(const Sheet& sheet);

/// A table with a row for each job, and these columns of durations.
Instance read_job_table(Sheet& sheet, const Sequence& machines, const char* problem,
                        std::vector<std::string> machine_names = {});

}  // namespace stagewise::detail
