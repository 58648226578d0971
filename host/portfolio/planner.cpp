#include "host/portfolio/planner.hpp"

namespace stagewise::detail {

Plan PlanOrder::ask(Searchable& problem, const HostContext& host) const {
  return problem.plan(
      {mode, limit, budget, incumbent.empty() ? nullptr : incumbent.data(), required, host,
       choice.empty() ? std::nullopt : std::optional(LimitRange{choice[0], choice[1]}), leader});
}

Planner::Planner(Searchable& problem, int level, Incumbent& incumbent, Hardware& hardware,
                 const HostContext& host)
    : problem_(problem),
      level_(level),
      incumbent_(incumbent),
      hardware_(hardware),
      host_(host),
      has_guide_(problem.has_guide()),
      earlier_(incumbent.course),
      first_budget_(
          std::min(earlier_.budget, hardware.time_left(1) / kRaceTuning.resumed_root_divisor)),
      catching_up_(earlier_.root_work > 0) {}

Work Planner::budget() const {
  if (catching_up_) return first_budget_;
  // A first slice's worth counts as nominal, since short plans say little.
  const double speed = static_cast<double>(work_ + kSchedulerTuning.slice) /
                       static_cast<double>(time_ + kSchedulerTuning.slice);
  return first_budget_ +
         static_cast<Work>(std::clamp(speed, 1.0, 2.0 * host_.threads.count()) *
                           static_cast<double>(incumbent_.clock() - earlier_.clock));
}

Plan Planner::plan(Slot& slot, PlanOrder order) {
  busy_ = true;
  order.budget = budget();
  if (incumbent_.best() != nullptr) order.incumbent = {*incumbent_.best()};
  if (hardware_.communicator().size() > 1) {
    Order same{Order::Kind::kPlan, level_, to_bytes(order)};
    hardware_.meet(slot, same);
  }
  const Work began = hardware_.scheduler().now();
  Plan plan = slot.unlocked("root", [&] { return order.ask(problem_, host_); });
  slot.spend(plan.work);
  const Work time = hardware_.scheduler().now() - began;
  work_ += plan.work;
  time_ += time;
  Course& course = incumbent_.course;
  if (catching_up_ && host_.stop.requested() && work_ > plan.work) {
    // The next run had better leave this plan out.
    course.root_work = work_ - plan.work;
  } else {
    course.budget = std::max(course.budget, order.budget);
    course.root_work = std::max(course.root_work, work_);
  }
  const auto left = static_cast<double>(hardware_.time_left(1) - time);
  catching_up_ = catching_up_ && work_ < earlier_.root_work &&
                 (order.budget < earlier_.budget || plan.work > order.budget / 8) &&
                 left > kRaceTuning.resumed_search_ratio *
                            static_cast<double>(hardware_.scheduler().now() + time);
  if (catching_up_)
    first_budget_ = std::min(earlier_.budget, first_budget_ + first_budget_ / 2 + 1);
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
  // After a stop, the search is only saved, so the other ranks need not share it.
  start.number = 0;
  return Search::make(formulation, std::move(start), hardware_, outer);
}

}  // namespace stagewise::detail
