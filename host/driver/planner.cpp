#include "host/driver/planner.hpp"

namespace stagewise::detail {

Plan Planner::plan(Mode mode, std::int64_t limit, std::string_view required, bool may_lower) {
  const ProfileRange range("plan");
  Plan plan = problem_.plan({mode, limit, incumbent_.effort(), incumbent_.best(), required,
                             hardware_.host(),
                             may_lower ? std::optional(incumbent_.bound()) : std::nullopt});
  const SearchStatistics done{.work = plan.work};
  incumbent_.spend(done);
  const std::size_t charged = std::exchange(charged_, std::max(charged_, plan.bytes));
  hardware_.host().memory.take(charged_ - charged);
  incumbent_.cross_check(plan.root_bound);
  // A stop may have cut the preparation short at different points on different ranks.
  plan.bound = hardware_.communicator().least(plan.bound);
  incumbent_.raise_bound(plan.bound, limit);
  std::string_view outcome = plan.obstacle.empty() ? "open" : "too-large";
  if (plan.bound > limit) outcome = "refuted";
  incumbent_.log("root", std::min(limit, plan.limit), "", done, outcome);
  return plan;
}

}  // namespace stagewise::detail
