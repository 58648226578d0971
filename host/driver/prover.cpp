#include "host/driver/prover.hpp"

#include "host/driver/relaxed_proof.hpp"
#include "host/driver/rescaled.hpp"

namespace stagewise::detail {

bool wants_beam(const Settings& settings) { return settings.beam > 0 || settings.expansions > 0; }

bool needs_whole_search(const Settings& settings) {
  return settings.plain || settings.all_optima || wants_beam(settings) ||
         !settings.checkpoint.empty() || !settings.resume.empty();
}

Prover::Prover(Searchable& given, const Settings& settings, Hardware& hardware)
    : rescaled_(settings.plain ? nullptr : rescaled(given)),
      problem(rescaled_ ? *rescaled_ : given),
      incumbent(problem, settings, hardware),
      planner(problem, incumbent, hardware),
      heuristics(problem, planner, incumbent, hardware),
      mode(settings.plain ? Mode::kPlain : Mode::kBounded),
      settings_(settings),
      hardware_(hardware) {
  if (!needs_whole_search(settings) && settings.engine != EngineChoice::kCuda)
    direct_method_ = problem.direct_method();
  if (settings.plain || wants_beam(settings)) return;
  if (std::optional<Relaxation> relaxation = unless_too_large([&] { return problem.relaxation(); }))
    relaxed_ = std::make_unique<RelaxedProof>(std::move(*relaxation), *this, settings, hardware);
}

Prover::~Prover() = default;

void Prover::look_for_infeasibility() {
  if (std::exchange(looked_for_infeasibility_, true)) return;
  reason = problem.evident_infeasibility(hardware_.host());
  // A stop may have cut the test short on some ranks.
  if (hardware_.communicator().any(!reason.empty())) incumbent.raise_bound(kInfinity, kInfinity);
}

void Prover::start() {
  started_ = true;
  if (incumbent.best() == nullptr || !incumbent.reached_goal()) look_for_infeasibility();
  if (settings_.plain || incumbent.reached_goal()) return;
  incumbent.raise_bound(hardware_.communicator().least(problem.first_bound(hardware_.host())),
                        kInfinity);
  if (incumbent.reached_goal()) return;
  heuristics.run_local_search(direct_method_ ? direct_method_->heuristic_work
                                             : problem.first_effort());
}

bool Prover::halted() {
  if (cause == StoppedBy::kNothing && hardware_.stopped()) cause = hardware_.stop_cause();
  return cause != StoppedBy::kNothing;
}

SearchStatistics Prover::statistics() const {
  SearchStatistics all = incumbent.statistics();
  if (relaxed_) all.add(relaxed_->statistics());
  return all;
}

void Prover::drop_searches() {
  race_.reset();
  schedule_ = {};
  incumbent.recall_saved_search();
  if (relaxed_) relaxed_->drop_searches();
}

void Prover::step(Work allowance) {
  if (relaxed_ && relaxed_->is_due(started_)) {
    relaxed_->step();
  } else if (!started_) {
    start();
  } else if (race_) {
    take_turn();
  } else if (direct_method_) {
    try_direct_method(*direct_method_, allowance);
  } else if (runs_without_proof_ >= 0) {
    improve_without_proof();
  } else {
    plan_target();
  }
  if (relaxed_ && !is_busy()) relaxed_->finish();
}

void Prover::try_direct_method(const DirectMethod& method, Work allowance) {
  std::uint64_t subproblems = 0;
  const std::optional<Found> optimum =
      method.solve(hardware_.host(), allowance / method.subproblem_work + 1, subproblems);
  ended_ = halted();
  // A stop may have come between the ends of two ranks.
  if (!hardware_.communicator().any(!optimum) && optimum) {
    incumbent.offer(optimum->solution, optimum->value);
    incumbent.raise_bound(optimum->value, kInfinity);
  }
  const SearchStatistics done{.stages = {{subproblems, subproblems, 0, subproblems}},
                              .work = static_cast<Work>(subproblems) * method.subproblem_work};
  incumbent.spend(done);
  incumbent.log("proof", {}, method.name, done,
                optimum  ? "solved"
                : ended_ ? "stopped"
                         : "given-up");
}

// Even a run that is out of time at once asks for one plan, to have a bound to report.
void Prover::plan_target() {
  std::optional<Checkpoint> saved = incumbent.take_saved_search(mode);
  bound_before_ = incumbent.bound();
  target_ =
      schedule_.next(bound_before_, incumbent.goal(), incumbent.work(), hardware_.device_is_open());
  if (settings_.plain) target_ = {incumbent.limit(), kInfinity, 0, false};
  if (saved) {
    target_ = {std::min(saved->limit, incumbent.limit()), kInfinity, 0, false};
    leader_ = saved->formulation;
  }
  plan_ = {};
  plan_ = saved
              ? planner.plan(mode, target_.limit, saved->formulation)
              : planner.plan(mode, target_.limit, {}, LimitRange{bound_before_, incumbent.goal()});
  ended_ = halted();
  if (ended_ || plan_.unfinished) incumbent.return_saved_search(std::exchange(saved, std::nullopt));
  if (plan_.unfinished && !ended_) {
    heuristics.catch_up_local_search();
    incumbent.save(nullptr, mode);
    return;
  }
  if (plan_.own_limit)
    target_ = TargetSchedule::chosen(*plan_.own_limit, plan_.can_improve, incumbent.work());
  if (incumbent.bound() > target_.limit) {
    // Preparation may have found a cause that was too costly to look for at the start.
    if (incumbent.bound() > problem.ceiling())
      reason = problem.evident_infeasibility(hardware_.host());
    settle_target(0);
  } else if (!plan_.obstacle.empty()) {
    reason = plan_.obstacle;
    runs_without_proof_ = 0;
    ended_ |= settings_.plain;
  } else if (!ended_) {
    target_.allowance = std::min(kInfinity, target_.allowance + plan_.work);
    expanded_before_ = incumbent.expanded();
    race_.emplace(plan_, target_, leader_, std::move(saved), hardware_, incumbent, heuristics);
  }
}

void Prover::take_turn() {
  if (!race_) return;
  Race& race = *race_;
  const ProfileRange range("target " + std::to_string(target_.limit));
  while (race.is_open()) {
    if (halted()) {
      incumbent.save(&race.leading_search(), mode, true);
      saved_on_stop = true;
      break;
    }
    if (!race.take_turn()) {
      if (settings_.time_limit && !settings_.plain) return give_up_proof();
      cause = StoppedBy::kMemory;
    }
    if (!race.is_won()) incumbent.save(&race.leading_search(), mode);
    if (race.is_open() && (shares_time || (relaxed_ && relaxed_->is_due(true)))) return;
  }
  race.log(cause != StoppedBy::kNothing);
  ProfileRange::mark(std::to_string(incumbent.expanded() - expanded_before_) + " labels expanded");
  if (race.is_won()) leader_ = race.winner();
  const Work work = race.work();
  race_.reset();
  ended_ = halted();
  settle_target(work);
}

// The heuristic has the rest of the time.
void Prover::give_up_proof() {
  if (race_) race_->log(true);
  race_.reset();
  plan_ = {};
  reason =
      "the exact search needs more memory, so this is the heuristic's solution with the bound so "
      "far";
  runs_without_proof_ = 0;
}

void Prover::settle_target(Work work) {
  if (incumbent.bound() > std::min(target_.limit, incumbent.limit())) {
    schedule_.refuted(bound_before_, target_.limit, work);
  } else {
    schedule_.gave_up(bound_before_, target_.limit);
  }
}

// Without a time limit the local search runs while it improves, four times at most.
void Prover::improve_without_proof() {
  const bool improved = heuristics.run_local_search(problem.first_effort());
  incumbent.save(nullptr, mode);
  ended_ = halted() || (!settings_.time_limit && (!improved || ++runs_without_proof_ == 4));
}

}  // namespace stagewise::detail
