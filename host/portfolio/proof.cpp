#include "host/portfolio/proof.hpp"

#include "host/portfolio/race.hpp"

namespace stagewise::detail {
namespace {

class Proof final : public Task {
 public:
  explicit Proof(std::shared_ptr<Portfolio> portfolio) : portfolio_(std::move(portfolio)) {
    if (!needs_whole_search(settings_) && settings_.engine != EngineChoice::kCuda)
      direct_method_ = problem_.direct_method();
    needs_first_run_ = !settings_.plain && problem_.has_local_search() &&
                       (settings_.resume.empty() || incumbent_.best() == nullptr);
  }

  bool has_ended() const override { return portfolio_->is_over() && !race_; }
  double share(bool /*on_gpu*/) const override { return incumbent_.part_of_time(); }

  bool is_ready(const Slot& slot) const override {
    return (!slot.on_gpu() && has_step()) ||
           (race_ && !is_given_up_ && race_->leader()->is_ready(slot));
  }

  // A better solution makes a long stage shorter, so guided heuristics have their share before it.
  Work coming(const Slot& slot) const override {
    if (slot.on_gpu() || !portfolio_->is_open) return 0;
    if (needs_first_run_) return first_run_work();
    return race_ && !is_given_up_ && planner_.has_guide() ? race_->leader()->coming_work() : 0;
  }

  void run(Slot& slot) override {
    if (!slot.on_gpu() && has_step()) return step(slot);
    const std::shared_ptr<Search> search = race_->leader();
    search->take_turn(slot);
    incumbent_.take_from(*search);
  }

  void synchronize() override {
    if (race_) judge_race();
    // Even a run that is out of time at once asks for one plan, to have a bound to report.
    if (has_planned_ && portfolio_->stop.requested()) portfolio_->end(hardware_.stop_cause());
    if (race_ && portfolio_->is_over()) {
      race_->log(true);
      race_.reset();
    }
  }

 private:
  Work first_run_work() const {
    return direct_method_ ? direct_method_->heuristic_work : problem_.first_run_work();
  }
  bool has_limit() const { return settings_.time_limit || settings_.work_limit; }

  bool has_step() const {
    if (stepping_ || planner_.is_busy() || portfolio_->is_over()) return false;
    if (portfolio_->is_open && !needs_first_run_ && awaits_first_run_ &&
        !portfolio_->has_searched_locally)
      return false;
    if (is_hopeless_) return !has_limit() && portfolio_->has_room_to_search_locally();
    return !race_ || is_given_up_ || (rivals_put_off_ && race_->wants_rivals());
  }

  void step(Slot& slot) {
    if (portfolio_->is_open && std::exchange(needs_first_run_, false)) {
      // `stepping_` stays off: the proof goes on after the first run to end on any thread.
      awaits_first_run_ = true;
      std::any memory;
      if (portfolio_->has_room_to_search_locally())
        portfolio_->search_locally(slot, first_run_work(), incumbent_.best(), &memory);
      return;
    }
    stepping_ = true;
    if (!portfolio_->is_open) {
      portfolio_->open(slot);
    } else if (is_hopeless_) {
      const bool gained = portfolio_->search_locally(slot, first_run_work(), incumbent_.best()) > 0;
      if (!gained || ++runs_without_proof_ == kRaceTuning.runs_without_proof)
        portfolio_->end(portfolio_->stop.requested() ? hardware_.stop_cause()
                                                     : StoppedBy::kNothing);
    } else if (direct_method_) {
      try_direct_method(slot, *direct_method_);
    } else if (race_ && !is_given_up_) {
      prepare_rivals(slot);
    } else {
      plan_target(slot);
    }
    stepping_ = false;
  }

  // A direct method cannot pause. So where it shares one thread with another problem's proof, it
  // gives up at times, and tries again with more.
  void try_direct_method(Slot& slot, const DirectMethod& method) {
    const bool shares_thread =
        incumbent_.part_of_time() < 1 && portfolio_->host.threads.count() == 1;
    const Work allowance = std::min(
        hardware_.scheduler().work_left(),
        shares_thread ? kRelaxedProofTuning.allowance_growth * (incumbent_.clock() + kMillionUnits)
                      : kInfinity);
    std::uint64_t subproblems = 0;
    const std::optional<Found> optimum = slot.unlocked(method.name, [&] {
      return method.solve(portfolio_->host,
                          std::max<Work>(allowance, 0) / method.subproblem_work + 1, subproblems);
    });
    const SearchStatistics done{.stages = {{subproblems, subproblems, 0, subproblems}},
                                .work = static_cast<Work>(subproblems) * method.subproblem_work};
    slot.spend(done.work);
    incumbent_.spend(done);
    if (optimum) {
      incumbent_.offer(optimum->solution, optimum->value);
      incumbent_.raise_bound(optimum->value, kInfinity);
    }
    has_planned_ = true;
    incumbent_.log("proof", {}, method.name, done,
                   optimum                        ? "solved"
                   : portfolio_->stop.requested() ? "stopped"
                                                  : "given-up");
  }

  void plan_target(Slot& slot) {
    if (spent_) slot.unlocked("root", [spent = std::move(spent_)]() mutable { spent.reset(); });
    const Checkpoint* saved = incumbent_.saved_search(portfolio_->mode);
    if (saved != nullptr && saved->limit < incumbent_.bound()) saved = nullptr;
    Attempt attempt =
        saved != nullptr ? saved->course.attempt : Attempt{.first_bound = incumbent_.bound()};
    Target& target = attempt.target;
    PlanOrder order{.mode = portfolio_->mode};
    if (saved != nullptr) {
      target.limit = std::min(saved->limit, incumbent_.limit());
      leader_ = order.required = saved->formulation;
    } else {
      const double speed = speed_.value_or(1);
      // A run that both resumes and saves is one of a series, whose end is not known.
      const bool goes_on = !settings_.resume.empty() && !settings_.checkpoint.empty();
      target = schedule_.next(incumbent_.bound(), incumbent_.goal(),
                              {incumbent_.clock(), goes_on ? kInfinity : hardware_.time_left(speed),
                               speed, was_on_gpu_});
      order.choice = {incumbent_.bound(), incumbent_.goal()};
    }
    if (settings_.plain)
      target = {saved != nullptr ? target.limit : incumbent_.limit(), kInfinity, 0, 0, false};
    order.limit = target.limit;
    if (saved != nullptr || (!target.probe && !hardware_.scheduler().is_alone()))
      order.leader = leader_;

    const Work began = incumbent_.clock();
    const Plan plan = planner_.plan(slot, order);
    has_planned_ = true;
    if (plan.own_limit && saved == nullptr)
      target = TargetSchedule::chosen(*plan.own_limit, plan.can_improve, incumbent_.clock());
    if (saved == nullptr)
      target.grace = std::min(kInfinity, target.grace + incumbent_.clock() - began);
    if (plan.unfinished || (planner_.is_catching_up() && incumbent_.bound() <= target.limit))
      return;
    if (incumbent_.bound() > target.limit) {
      if (plan.bound > target.limit) schedule_.refuted(attempt.first_bound, target.limit, 0);
      // Preparation may have found a cause that was too costly to look for at the start.
      if (incumbent_.bound() > problem_.ceiling())
        portfolio_->reason = problem_.evident_infeasibility(portfolio_->host);
    } else if (!plan.obstacle.empty()) {
      give_up(plan.obstacle, StoppedBy::kNothing);
    } else if (!portfolio_->stop.requested() && !portfolio_->is_over()) {
      start_race(slot, plan, attempt, saved != nullptr);
    }
  }

  void start_race(Slot& slot, const Plan& plan, Attempt attempt, bool may_resume) {
    if (race_) close_race();
    const auto leads = [&](const Formulation& one) { return one.races && one.name == leader_; };
    auto leader = std::ranges::find_if(plan.formulations, leads);
    Search::Start start{{.plain = settings_.plain},
                        {.limit = std::min(attempt.target.limit, incumbent_.limit())}};
    if (may_resume && leader != plan.formulations.end()) {
      start.open = incumbent_.saved_search(portfolio_->mode)->open;
      if (has_limit()) start.rules.longest_step = attempt.longest_step;
    } else {
      attempt.time = attempt.work = 0;
    }
    if (leader == plan.formulations.end())
      leader = std::ranges::find_if(plan.formulations, &Formulation::races);
    if (leader == plan.formulations.end()) throw std::logic_error("a plan has no formulation");
    portfolio_->search = planner_.start(slot, *leader, std::move(start), portfolio_->stop);
    portfolio_->search->activity =
        "target " + std::to_string(problem_.units().given(attempt.target.limit));
    portfolio_->leader = *leader;
    if (may_resume || incumbent_.saved_search(portfolio_->mode) != nullptr)
      incumbent_.forget_saved_search();
    incumbent_.course.attempt = attempt;
    race_.emplace(portfolio_, *this);
    race_->add_rivals(plan);
    race_began_ = incumbent_.clock();
    race_began_seconds_ = hardware_.host().stop.elapsed();
    plan_can_improve_ = plan.own_limit && plan.can_improve;
    rivals_put_off_ = plan.rivals_put_off;
  }

  /// Runs beside the leader.
  void prepare_rivals(Slot& slot) {
    rivals_put_off_ = false;
    const Plan plan =
        planner_.plan(slot, {.mode = portfolio_->mode, .limit = race_->leader()->pool.limit});
    if (race_) race_->add_rivals(plan);
  }

  void judge_race() {
    Search& leader = *race_->leader();
    const Target target = race_->target();
    incumbent_.course.attempt.time = race_->time();
    incumbent_.course.attempt.work = race_->work();
    race_->lower_limits(incumbent_.limit());
    if (incumbent_.bound() > std::min(target.limit, incumbent_.goal())) {
      const Search* const winner = race_->winner();
      const bool by_rival = winner != nullptr && winner != &leader;
      if (winner != nullptr) leader_ = winner->name();
      schedule_.refuted(race_->first_bound(), target.limit,
                        by_rival ? winner->statistics().work : race_->work());
      close_race();
    } else if (portfolio_->stop.requested()) {
      // The next run would lose the same stage, so it cuts that into slices.
      const double now = hardware_.host().stop.elapsed();
      if (leader.statistics().work == 0 && now - race_began_seconds_ > now / 8) {
        const auto had = static_cast<Work>((now - race_began_seconds_) * kWorkInSecond);
        incumbent_.course.attempt.longest_step = std::min(had, leader.rules().longest_step) / 2;
      }
    } else if (leader.has_failed()) {
      close_race();
      incumbent_.recall_saved_search();
      schedule_ = {};
    } else if (leader.out_of_memory()) {
      give_up(
          "the exact search needs more memory, so this is the heuristic's solution with the bound "
          "so far",
          StoppedBy::kMemory);
    } else if (!is_given_up_ &&
               race_->is_overdue(planner_.has_guide() || plan_can_improve_ ? leader.coming_work()
                                                                           : 0)) {
      schedule_.gave_up(race_->first_bound(), target.limit);
      is_given_up_ = true;
      portfolio_->search.reset();
      // The search may still finish beside the next plan, if there is the hardware and the memory
      // for both.
      const HostContext& host = portfolio_->host;
      const bool has_room = !hardware_.scheduler().is_alone() &&
                            host.memory.used() < host.memory.limit() / 4 &&
                            (hardware_.gpus() > 0 || host.threads.count() > 1);
      has_room ? race_->demote_leader() : close_race();
    }
  }

  void close_race() {
    const SearchStatistics& done = race_->leader()->statistics();
    speed_.measure(done.work, incumbent_.clock() - race_began_);
    was_on_gpu_ = 2 * done.device_work > done.work;
    race_->log(false);
    spent_ = race_->leader();
    race_.reset();
    portfolio_->search.reset();
    is_given_up_ = rivals_put_off_ = false;
  }

  /// The heuristics have the rest of the time, if there is a limit.
  void give_up(const std::string& reason, StoppedBy cause) {
    const bool goes_on = !settings_.plain && problem_.has_local_search() &&
                         (has_limit() || cause == StoppedBy::kNothing);
    if (goes_on || cause == StoppedBy::kNothing) portfolio_->reason = reason;
    if (!goes_on) return portfolio_->end(cause);
    if (race_) close_race();
    spent_.reset();
    portfolio_->leader.reset();
    is_hopeless_ = true;
  }

  std::shared_ptr<Portfolio> portfolio_;
  const Settings& settings_ = portfolio_->settings;
  Searchable& problem_ = portfolio_->problem;
  Hardware& hardware_ = portfolio_->hardware;
  Incumbent& incumbent_ = portfolio_->incumbent;
  Planner& planner_ = portfolio_->planner;
  TargetSchedule& schedule_ = incumbent_.course.schedule;

  std::optional<DirectMethod> direct_method_;
  bool needs_first_run_ = false;
  bool awaits_first_run_ = false;
  bool stepping_ = false;
  bool has_planned_ = false;
  bool is_hopeless_ = false;  ///< The instance is too large to search.
  int runs_without_proof_ = 0;

  std::optional<Race> race_;
  std::shared_ptr<Search> spent_;  ///< The last race's leader, until a step frees it.
  std::string leader_;             ///< The formulation that has won the last race.
  Work race_began_ = 0;
  double race_began_seconds_ = 0;
  bool plan_can_improve_ = false;
  bool rivals_put_off_ = false;
  bool is_given_up_ = false;
  Speed speed_;
  bool was_on_gpu_ = false;
};

}  // namespace

std::shared_ptr<Task> make_proof(std::shared_ptr<Portfolio> portfolio) {
  return std::make_shared<Proof>(std::move(portfolio));
}

}  // namespace stagewise::detail
