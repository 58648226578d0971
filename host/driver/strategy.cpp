#include "host/driver/strategy.hpp"

#include "host/driver/parts.hpp"
#include "host/driver/race.hpp"

namespace stagewise::detail {
namespace {

class Strategy {
 public:
  Strategy(Searchable& problem, Hardware& hardware)
      : problem_(problem),
        hardware_(hardware),
        settings_(hardware.settings()),
        incumbent_(problem, hardware),
        planner_(problem, incumbent_, hardware),
        heuristics_(problem, planner_, incumbent_, hardware),
        mode_(settings_.plain ? Mode::kPlain : Mode::kBounded) {}

  Outcome run() {
    const std::optional<DirectMethod> method = problem_.direct_method();
    return method && !needs_stages() ? run_direct_method(*method) : run_stages();
  }

 private:
  bool needs_stages() const {
    return settings_.plain || settings_.all_optima || wants_beam() ||
           settings_.engine == EngineChoice::kCuda || !settings_.checkpoint.empty() ||
           !settings_.resume.empty();
  }

  bool wants_beam() const { return settings_.beam > 0 || settings_.expansions > 0; }

  Outcome run_direct_method(const DirectMethod& method) {
    incumbent_.raise_bound(method.root_bound, kInfinity);
    heuristics_.run_local_search(method.heuristic_work);
    if (!incumbent_.reached_goal()) {
      std::uint64_t subproblems = 0;
      const std::optional<Found> optimum = method.solve(hardware_.host(), subproblems);
      if (optimum) {
        incumbent_.offer(optimum->solution, optimum->value);
        incumbent_.raise_bound(optimum->value, kInfinity);
      }
      const SearchStatistics done{.stages = {{subproblems, subproblems, 0, subproblems}}};
      incumbent_.spend(done);
      incumbent_.log("proof", {}, method.name, done, optimum ? "solved" : "stopped");
    }
    return incumbent_.conclude(hardware_.stop_cause());
  }

  Outcome run_stages() {
    reason_ = problem_.evident_infeasibility();
    if (!reason_.empty()) incumbent_.raise_bound(kInfinity, kInfinity);
    if (!settings_.plain && !incumbent_.reached_goal())
      heuristics_.run_local_search(problem_.first_effort());
    surviving_faults([&] {
      if (wants_beam()) {
        run_users_beam();
      } else {
        prove();
      }
    });
    if (!saved_on_stop_) incumbent_.save(nullptr, mode_, true);
    if (settings_.all_optima && incumbent_.proved_optimal()) return count_optima();
    Outcome outcome = incumbent_.conclude(cause_);
    if (outcome.status != Status::kOptimal) outcome.reason = reason_;
    return outcome;
  }

  /// A device's fault loses the search under way, but not the incumbent or the bound. Where the
  /// solve may go on without the device, `part` starts again, from the last checkpoint if there is
  /// one.
  void surviving_faults(const std::function<void()>& part) {
    try {
      part();
    } catch (const DeviceFault& fault) {
      incumbent_.recall_saved_search();
      if (hardware_.abandon_device(fault)) {
        part();
      } else {
        cause_ = StoppedBy::kDevice;
      }
    }
  }

  bool halted() {
    if (cause_ == StoppedBy::kNothing && hardware_.stopped()) cause_ = hardware_.stop_cause();
    return cause_ != StoppedBy::kNothing;
  }

  Plan whole_plan(Mode mode, std::int64_t limit, std::string_view required = {}) {
    Plan plan = planner_.plan(mode, limit, required);
    while (plan.unfinished && !halted()) plan = planner_.plan(mode, limit, required);
    return plan;
  }

  void run_users_beam() {
    if (incumbent_.reached_goal()) return;
    const std::int64_t limit = incumbent_.limit();
    const Plan plan = whole_plan(mode_, limit);
    reason_ = plan.obstacle;
    if (halted() || incumbent_.reached_goal() || plan.formulations.empty()) return;
    const bool fitted = heuristics_.run_users_beam(plan.formulations.front(), limit);
    if (!halted()) cause_ = fitted ? StoppedBy::kBeam : StoppedBy::kMemory;
  }

  void prove() {
    std::optional<Checkpoint> saved = incumbent_.take_saved_search(mode_);
    TargetSchedule schedule;
    // Even a run that is out of time at once asks for one plan, to have a bound to report.
    while (!incumbent_.reached_goal()) {
      Target target = schedule.next(incumbent_.bound(), incumbent_.goal(), incumbent_.work(),
                                    hardware_.device_is_open());
      if (settings_.plain) target = {incumbent_.limit(), kInfinity, 0, false};
      if (saved) target = {std::min(saved->limit, incumbent_.limit()), kInfinity, 0, false};
      const std::int64_t bound = incumbent_.bound();
      if (saved) leader_ = saved->formulation;
      const Plan plan =
          saved ? planner_.plan(mode_, target.limit, saved->formulation)
                : planner_.plan(mode_, target.limit, {}, LimitRange{bound, incumbent_.goal()});
      if (plan.unfinished && !halted()) {
        heuristics_.catch_up_local_search();
        incumbent_.save(nullptr, mode_);
        continue;
      }
      if (plan.own_limit)
        target = TargetSchedule::chosen(*plan.own_limit, plan.can_improve, incumbent_.work());
      if (!plan.obstacle.empty() && incumbent_.bound() <= target.limit) {
        settle_for_heuristic(plan.obstacle);
        return;
      }
      if (halted()) {
        incumbent_.return_saved_search(std::move(saved));
        return;
      }
      target.allowance = std::min(kInfinity, target.allowance + plan.work);
      const Work work = incumbent_.bound() > target.limit
                            ? 0
                            : search_target(plan, target, std::exchange(saved, std::nullopt));
      saved.reset();
      if (halted()) return;
      if (incumbent_.bound() > std::min(target.limit, incumbent_.limit())) {
        schedule.refuted(bound, target.limit, work);
      } else {
        schedule.gave_up(bound, target.limit);
      }
    }
  }

  /// For an instance too large to search. Without a time limit the local search runs while it
  /// improves, four times at most.
  void settle_for_heuristic(const std::string& obstacle) {
    reason_ = obstacle;
    for (int runs = 0; !settings_.plain && !incumbent_.reached_goal() && !halted(); ++runs) {
      const bool improved = heuristics_.run_local_search(problem_.first_effort());
      incumbent_.save(nullptr, mode_);
      if (!settings_.time_limit && (!improved || runs == 3)) return;
    }
  }

  /// Searches for one target. Returns the work of the search that finished, or of the leader.
  Work search_target(const Plan& plan, const Target& target, std::optional<Checkpoint> saved) {
    const ProfileRange range("target " + std::to_string(target.limit));
    const std::uint64_t expanded = incumbent_.expanded();
    Race race(plan, target, leader_, std::move(saved), hardware_, incumbent_, heuristics_);
    while (race.is_open()) {
      if (halted()) {
        incumbent_.save(&race.leading_search(), mode_, true);
        saved_on_stop_ = true;
        break;
      }
      if (!race.take_turn()) cause_ = StoppedBy::kMemory;
      if (!race.is_won()) incumbent_.save(&race.leading_search(), mode_);
    }
    race.log(cause_ != StoppedBy::kNothing);
    ProfileRange::mark(std::to_string(incumbent_.expanded() - expanded) + " labels expanded");
    leader_ = race.winner().empty() ? leader_ : race.winner();
    return race.work();
  }

  /// Returns whether the count is complete.
  bool list_optima(SolutionPool& pool, std::string& obstacle) {
    std::optional<Checkpoint> saved = incumbent_.take_saved_search(Mode::kAllOptima);
    Plan plan = whole_plan(Mode::kAllOptima, pool.limit, saved ? saved->formulation : "");
    obstacle = plan.obstacle;
    if (halted() || plan.formulations.empty()) {
      incumbent_.return_saved_search(std::move(saved));
      return false;
    }
    Formulation& formulation = plan.formulations.front();
    formulation.filter = false;
    std::vector open{Frontier::root()};
    pool.count = 0;
    pool.best.clear();
    if (saved && saved->formulation == formulation.name) {
      open = std::move(saved->open);
      pool.count = saved->optima;
      for (Found& found : saved->solutions) pool.add(std::move(found));
    }
    Search search(formulation, {}, pool, hardware_, std::move(open));
    SearchStatistics done;
    while (!search.finished() && !halted()) {
      done.add(incumbent_.advance(search, kRaceTuning.longest_turn));
      pool = search.pool;
      if (search.out_of_memory()) cause_ = StoppedBy::kMemory;
      incumbent_.save(&search, Mode::kAllOptima);
    }
    incumbent_.save(&search, Mode::kAllOptima, true);
    incumbent_.log("count", pool.limit, search.name(), done,
                   search.finished() ? "solved" : "stopped");
    return search.finished();
  }

  Outcome count_optima() {
    const std::int64_t optimum = incumbent_.best()->value;
    SolutionPool pool{optimum, settings_.max_solutions, true, 0, {}};
    bool complete = false;
    std::string obstacle;
    surviving_faults([&] { complete = list_optima(pool, obstacle); });
    Outcome outcome = incumbent_.conclude(cause_);
    outcome.stopped_by = complete ? StoppedBy::kNothing : cause_;
    outcome.reason = obstacle;
    outcome.optima_complete = complete;
    if (complete && pool.count == 0)
      throw std::logic_error("the count of optima missed the optimum");
    if (pool.count == 0) pool.add(*incumbent_.best());
    outcome.optima = std::max<std::uint64_t>(pool.count, 1);
    for (Found& found : pool.best) {
      if (problem_.evaluate(found.solution) != optimum)
        throw std::logic_error("a listed optimum has another value");
      outcome.solutions.push_back(std::move(found.solution));
    }
    return outcome;
  }

  Searchable& problem_;
  Hardware& hardware_;
  const Settings& settings_;
  Incumbent incumbent_;
  Planner planner_;
  PrimalHeuristics heuristics_;
  Mode mode_;
  StoppedBy cause_ = StoppedBy::kNothing;
  std::string reason_;
  std::string leader_;
  bool saved_on_stop_ = false;
};

}  // namespace

Outcome run_strategy(Searchable& problem, const Settings& settings) {
  if (const std::optional<Parts> parts = problem.parts())
    return solve_in_parts(problem, *parts, settings, run_strategy);
  Hardware hardware(settings);
  Outcome outcome = Strategy(problem, hardware).run();
  outcome.engine = hardware.engine_name();
  outcome.seconds = hardware.host().stop.elapsed();
  outcome.peak_bytes = hardware.peak_bytes();
  return outcome;
}

}  // namespace stagewise::detail
