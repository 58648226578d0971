#include "host/driver/planner.hpp"

namespace stagewise::detail {

Plan Planner::plan(Mode mode, std::int64_t limit, std::string_view required,
                   std::optional<LimitRange> choice) {
  const ProfileRange range("plan");
  Plan plan = problem_.plan(
      {mode, limit, incumbent_.effort(), incumbent_.best(), required, hardware_.host(), choice});
  limit = plan.own_limit.value_or(limit);
  const SearchStatistics done{.work = plan.work};
  incumbent_.spend(done);
  const std::size_t charged = std::exchange(charged_, std::max(charged_, plan.bytes));
  hardware_.host().memory.take(charged_ - charged);
  incumbent_.cross_check(plan.root_bound);
  // A stop may have cut the preparation short at different points on different ranks.
  plan.bound = hardware_.communicator().least(std::min(plan.bound, limit + 1));
  incumbent_.raise_bound(plan.bound, kInfinity);
  for (const Weakening& weakening : plan.weakened) {
    if (std::ranges::count(told_, weakening) > 0) continue;
    told_.push_back(weakening);
    incumbent_.log("weakened", {}, std::string(weakening.bound), {}, weakening.how);
  }
  std::string_view outcome = plan.obstacle.empty() ? "open" : "too-large";
  if (plan.bound > limit) outcome = "refuted";
  incumbent_.log("root", limit, "", done, outcome);
  return plan;
}

}  // namespace stagewise::detail
