#include "host/portfolio/strategy.hpp"

#include "host/portfolio/beam_series.hpp"
#include "host/portfolio/heuristic_task.hpp"
#include "host/portfolio/parts.hpp"
#include "host/portfolio/proof.hpp"
#include "host/portfolio/relaxed_proof.hpp"
#include "host/portfolio/rescaled.hpp"
#include "host/portfolio/serving.hpp"
#include "host/portfolio/users_beam.hpp"

namespace stagewise::detail {
namespace {

class Strategy {
 public:
  Strategy(Searchable& problem, Hardware& hardware)
      : hardware_(hardware),
        settings_(hardware.settings()),
        portfolio_(std::make_shared<Portfolio>(
            std::shared_ptr<Searchable>(std::shared_ptr<void>(), &problem), 0, settings_, hardware,
            hardware.host().stop)) {}

  Outcome run() {
    try {
      wants_beam(settings_) ? run_users_beam(*portfolio_) : prove();
      save();
      if (settings_.all_optima && incumbent_.proved_optimal()) return count_optima();
    } catch (const InputError&) {
      throw;
    } catch (const UnsoundBound&) {
      // Nothing says which of the bounds so far is at fault.
      incumbent_.forget_bound();
      incumbent_.forget_saved_search();
      salvage();
      throw;
    } catch (...) {
      // The search under way may have lost labels, so the checkpoint keeps the one that it has.
      incumbent_.recall_saved_search();
      salvage();
      throw;
    }
    return conclude(portfolio_->cause);
  }

 private:
  void prove() {
    std::vector<std::shared_ptr<Task>> tasks;
    // A relaxation's tasks come first, as it may settle the whole before that has begun.
    for (std::shared_ptr<Portfolio> portfolio = portfolio_; portfolio != nullptr;) {
      std::vector<std::shared_ptr<Task>> own{make_proof(portfolio)};
      if (!settings_.checkpoint.empty()) own.insert(own.begin(), make_saver(portfolio));
      std::optional<RelaxedProblem> relaxation;
      if (!settings_.plain) {
        if (portfolio->problem.has_local_search()) own.push_back(make_local_search(portfolio));
        std::ranges::copy(make_beams(portfolio), std::back_inserter(own));
        relaxation = unless_too_large([&] { return portfolio->problem.relaxed_problem(); });
      }
      const auto relaxed =
          relaxation ? std::make_shared<RelaxedProof>(std::move(*relaxation), portfolio) : nullptr;
      if (relaxed) own.insert(own.begin(), relaxed_.emplace_back(relaxed));
      tasks.insert(tasks.begin(), own.begin(), own.end());
      portfolio = relaxed ? relaxed->portfolio() : nullptr;
    }
    hardware_.run(
        std::move(tasks), [&] { return portfolio_->is_over(); }, portfolio_->stop,
        [&] { incumbent_.report_progress(); });
  }

  void save() {
    Slot slot(hardware_.scheduler());
    for (; !relaxed_.empty(); relaxed_.pop_back()) {
      if (!relaxed_.back()->has_ended()) relaxed_.back()->finish(slot);
    }
    if (incumbent_.reached_goal() && portfolio_->mode != Mode::kAllOptima)
      portfolio_->search.reset();
    portfolio_->save(slot);
  }

  void salvage() {
    Slot slot(hardware_.scheduler());
    incumbent_.save(slot, nullptr, portfolio_->mode);
    if (!settings_.salvage) return;
    Outcome outcome = conclude(StoppedBy::kError);
    outcome.stopped_by = StoppedBy::kError;
    slot.unlocked("", [&] { settings_.salvage(outcome); });
  }

  Outcome conclude(StoppedBy cause) const {
    Outcome outcome = incumbent_.conclude(cause);
    outcome.statistics = portfolio_->statistics();
    if (outcome.status != Status::kOptimal) outcome.reason = portfolio_->reason;
    // A user's schedule may have a value between two of a rescaling's.
    if (outcome.best && (settings_.initial || !settings_.resume.empty()))
      outcome.best->value = portfolio_->given->evaluate(outcome.best->solution);
    outcome.engine = hardware_.engine_name();
    outcome.seconds = hardware_.host().stop.elapsed();
    outcome.work = std::min(settings_.work_limit.value_or(kInfinity), kInfinity) -
                   hardware_.scheduler().work_left();
    outcome.peak_bytes = hardware_.peak_bytes();
    return outcome;
  }

  /// Leaves no search if there is an obstacle or a stop.
  void start_count(Slot& slot) {
    const Checkpoint* const saved = incumbent_.saved_search(Mode::kAllOptima);
    Search::Start start{.pool = {incumbent_.best()->value, settings_.max_solutions, true}};
    Plan plan = portfolio_->planner.whole_plan(
        slot, {Mode::kAllOptima, start.pool.limit, saved != nullptr ? saved->formulation : ""});
    portfolio_->reason = plan.obstacle;
    if (plan.formulations.empty()) return;
    Formulation& formulation = plan.formulations.front();
    formulation.filter = false;
    if (saved != nullptr && saved->formulation == formulation.name) {
      start.open = saved->open;
      start.pool.count = saved->optima;
      for (const Found& found : saved->solutions) start.pool.add(found);
    }
    portfolio_->search =
        portfolio_->planner.start(slot, formulation, std::move(start), hardware_.host().stop);
    portfolio_->search->activity = "count";
    incumbent_.forget_saved_search();
  }

  Outcome count_optima() {
    const Stop& stop = hardware_.host().stop;
    std::shared_ptr<Search>& search = portfolio_->search;
    portfolio_->mode = Mode::kAllOptima;
    const auto make = [&](Slot& slot) {
      if (std::exchange(search, nullptr)) incumbent_.recall_saved_search();
      start_count(slot);
      return search;
    };
    const auto take = [&](Search& own) {
      incumbent_.take_from(own);
      return false;
    };
    run_search(hardware_, make,
               {take, [&] { incumbent_.report_progress(); }, {make_saver(portfolio_)}});
    const bool complete = search != nullptr && search->finished();
    const std::int64_t optimum = incumbent_.best()->value;
    save();
    if (search != nullptr)
      incumbent_.log("count", optimum, search->name(), search->statistics(),
                     complete ? "solved" : "stopped");

    Outcome outcome = conclude(StoppedBy::kNothing);
    if (search != nullptr && search->out_of_memory()) outcome.stopped_by = StoppedBy::kMemory;
    if (!complete && stop.requested()) outcome.stopped_by = hardware_.stop_cause();
    outcome.reason = portfolio_->reason;
    outcome.optima_complete = complete;
    SolutionPool pool =
        search != nullptr ? search->pool : SolutionPool{optimum, settings_.max_solutions, true};
    if (complete && pool.count == 0)
      throw std::logic_error("the count of optima missed the optimum");
    if (pool.count == 0) pool.add(*incumbent_.best());
    outcome.optima = std::max<std::uint64_t>(pool.count, 1);
    for (Found& found : pool.best) {
      if (incumbent_.check(found.solution) != optimum)
        throw std::logic_error("a listed optimum has another value");
      outcome.solutions.push_back(std::move(found.solution));
    }
    return outcome;
  }

  Hardware& hardware_;
  const Settings& settings_;
  std::shared_ptr<Portfolio> portfolio_;
  Incumbent& incumbent_ = portfolio_->incumbent;
  std::vector<std::shared_ptr<RelaxedProof>> relaxed_;
};

Outcome run_with_timeline(Searchable& problem, Settings settings) {
  require_writable(settings.trace);
  Timeline timeline;
  settings.timeline = &timeline;
  const auto write = [&] {
    try {
      write_file(settings.trace, timeline.json());
    } catch (const std::runtime_error& error) {
      if (settings.warn) settings.warn(error.what());
    }
  };
  settings.salvage = [&, salvage = settings.salvage](const Outcome& outcome) {
    write();
    if (salvage) salvage(outcome);
  };
  Outcome outcome = run_strategy(problem, settings);
  write();
  return outcome;
}

}  // namespace

Outcome run_strategy(Searchable& problem, const Settings& settings) {
  if (!settings.trace.empty() && settings.timeline == nullptr)
    return run_with_timeline(problem, settings);
  const std::optional<Parts> parts = problem.parts();
  if (parts && (!parts->shortcut || (!needs_whole_search(settings) && settings.time_limit != 0)))
    return solve_in_parts(problem, *parts, settings, run_strategy);
  Hardware hardware(settings);
  if (hardware.communicator().rank() != 0) return serve(problem, hardware);
  try {
    Outcome outcome = Strategy(problem, hardware).run();
    dismiss_ranks(hardware, outcome.stopped_by);
    return outcome;
  } catch (const InputError& refusal) {
    dismiss_ranks(hardware, StoppedBy::kError, refusal.what());
    throw;
  }
}

}  // namespace stagewise::detail
