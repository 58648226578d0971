// From a shop as it was read, and the options, to the shop that is solved.
#pragma once

#include "host/common/shop/job_shop_data.hpp"
#include "host/problem/instance.hpp"
#include "host/problem/options.hpp"

namespace stagewise::detail {

inline constexpr ProblemOption kNoWaitOption{"no-wait", ProblemOption::Kind::kFlag, "",
                                             "No waiting between a job's operations"};
inline constexpr ProblemOption kMaintenanceOption{"maintenance", ProblemOption::Kind::kText,
                                                  "U:D,...",
                                                  "Each machine's longest uptime and its downtime"};

/// `Family::classify` for job shops, flow shops and one machine. Jobs that share one route are a
/// flow shop, and a flow shop of one machine is that problem, unless the file or the user says
/// otherwise.
void classify_shop(Instance& instance, const ProblemOptions& options);

std::vector<std::string_view> shop_objectives();

/// The instance's data under its objective and the options. Sets the objective's decimals.
ShopData take_shop(Instance& instance, const ProblemOptions& options);

}  // namespace stagewise::detail
