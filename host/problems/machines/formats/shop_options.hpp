// From a shop as it was read, and the options, to the shop that is solved.
#pragma once

#include "host/problems/instance.hpp"
#include "host/problems/job_shop/job_shop_data.hpp"
#include "host/problems/options.hpp"

namespace stagewise::detail {

inline constexpr ProblemOption kNoWaitOption{"no-wait", ProblemOption::Kind::kFlag, "",
                                             "No waiting between a job's operations"};
inline constexpr ProblemOption kMaintenanceOption{"maintenance", ProblemOption::Kind::kText,
                                                  "U:D,...",
                                                  "Each machine's longest uptime and its downtime"};
inline constexpr ProblemOption kBlockingOption{"blocking", ProblemOption::Kind::kFlag, "",
                                               "A job holds its machine until the next is free"};
inline constexpr ProblemOption kMachinesOption{
    "machines", ProblemOption::Kind::kText, "LIST",
    "How many there are of each machine: 4, or 1,3,2,\nor saw=2,oven=unlimited"};

/// `Family::classify` for all the shops. Jobs that share one route are a
/// flow shop, and a flow shop of one machine is that problem, unless the file or the user says
/// otherwise.
void classify_shop(Instance& instance, const ProblemOptions& options);

std::vector<std::string_view> shop_objectives();

/// The instance's data under its objective and the options. Sets the objective's decimals.
ShopData take_shop(Instance& instance, const ProblemOptions& options);

/// Gives the data the facts' objective, checks that it applies, and sets the value's decimals.
void settle_objective(ShopData& data, Facts& facts);

/// A pool of like machines is solved as that many machines, of which an operation may use any.
/// `pools` is the text of --machines. The new machines get their names in the facts.
JobShopData with_pools(JobShopData shop, const std::string& pools, Facts& facts);
ShopData parallel_with_pools(ShopData shop, const std::string& pools, Facts& facts);

}  // namespace stagewise::detail
