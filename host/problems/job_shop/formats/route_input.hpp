// A job shop with a row for each job: pairs of columns such as `machine1,time1`, or cells such as
// `saw (3)`.
#pragma once

#include "host/problems/job_shop/formats/machine_input.hpp"

namespace stagewise::detail::families::job_shop {

bool has_routes(const Sheet& sheet);
JobShopInput read_routes(Sheet& sheet, MachineCells& machines, Facts& facts);

}  // namespace stagewise::detail::families::job_shop
