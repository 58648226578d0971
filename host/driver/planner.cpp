#include "host/driver/planner.hpp"

namespace stagewise::detail {

Plan PlanOrder::ask(Searchable& problem, const HostContext& host) const {
  return problem.plan({mode, limit, effort, incumbent.empty() ? nullptr : incumbent.data(), required,
                       host,
                       choice.empty() ? std::nullopt : std::optional(LimitRange{choice[0], choice[1]}),
                       leader});
}

Planner::Planner(Searchable& problem, int level, Incumbent& incumbent, Hardware& hardware,
                 const HostContext& host)
    : problem_(problem),
      level_(level),
      incumbent_(incumbent),
      hardware_(hardware),
      host_(host),
      has_guide_(problem.has_guide()),
      first_clock_(incumbent.course.clock),
      resumed_effort_(std::min(incumbent.course.effort,
                               hardware.time_left(1) / kRaceTuning.resumed_root_divisor)) {}

// What earlier runs prepared is not saved, so a resumed solve has to fit that into its own time.
Work Planner::effort() const {
  const double speed = std::clamp(static_cast<double>(work_) / static_cast<double>(time_), 1.0,
                                  2.0 * host_.threads.count());
  return resumed_effort_ +
         static_cast<Work>(speed * static_cast<double>(incumbent_.clock() - first_clock_));
}

Plan Planner::plan(Slot& slot, PlanOrder order) {
  busy_ = true;
  order.effort = effort();
  if (incumbent_.best() != nullptr) order.incumbent = {*incumbent_.best()};
  if (hardware_.communicator().size() > 1) {
    Order same{Order::Kind::kPlan, level_, to_bytes(order)};
    hardware_.meet(slot, same);
  }
  const Work began = hardware_.scheduler().now();
  Plan plan = slot.unlocked("root", [&] { return order.ask(problem_, host_); });
  slot.spend(plan.work);
  work_ += plan.work;
  time_ += hardware_.scheduler().now() - began;
  has_guide_ = problem_.has_guide();
  busy_ = false;

  const std::int64_t limit = plan.own_limit.value_or(order.limit);
  const SearchStatistics done{.work = plan.work};
  incumbent_.spend(done);
  const std::size_t charged = std::exchange(charged_, std::max(charged_, plan.bytes));
  host_.memory.take(charged_ - charged);
  incumbent_.cross_check(plan.root_bound);
  incumbent_.raise_bound(plan.bound, limit);
  for (const Weakening& weakening : plan.weakened) {
    if (std::ranges::count(told_, weakening) > 0) continue;
    told_.push_back(weakening);
    incumbent_.log("weakened", {}, std::string(weakening.bound), {}, weakening.how);
  }
  std::string_view outcome = plan.obstacle.empty() ? "open" : "too-large";
  if (plan.bound > limit) outcome = "refuted";
  incumbent_.log("root", limit, "", done, outcome);
  // A stop may have cut a formulation's tables short.
  if (host_.stop.requested()) plan.formulations.clear();
  return plan;
}

Plan Planner::whole_plan(Slot& slot, const PlanOrder& order) {
  Plan whole = plan(slot, order);
  while (whole.unfinished && !host_.stop.requested()) whole = plan(slot, order);
  return whole;
}

std::shared_ptr<Search> Planner::start(Slot& slot, const Formulation& formulation,
                                       Search::Start start, const Stop& outer) {
  if (hardware_.communicator().size() == 1)
    return Search::make(formulation, std::move(start), hardware_, outer);
  start.number = ++hardware_.searches_shared;
  std::shared_ptr<Search> search = Search::make(formulation, start, hardware_, outer);
  hardware_.shared_searches[start.number] = search;
  start.rules = search->rules();
  Order same{Order::Kind::kStart, level_, to_bytes(formulation.name, formulation.filter, start)};
  busy_ = true;
  const auto together = hardware_.meet(slot, same);
  const bool lacks = slot.unlocked("ranks", [&] { return hardware_.communicator().any(false); });
  busy_ = false;
  if (!lacks) return search;
  if (!host_.stop.requested()) throw std::logic_error("the ranks have made different plans");
  // This one is only ever saved.
  start.number = 0;
  return Search::make(formulation, std::move(start), hardware_, outer);
}

}  // namespace stagewise::detail
