#include "host/driver/strategy.hpp"

#include "host/driver/parts.hpp"
#include "host/driver/prover.hpp"

namespace stagewise::detail {
namespace {

class Strategy {
 public:
  Strategy(Searchable& problem, Hardware& hardware)
      : hardware_(hardware),
        settings_(hardware.settings()),
        prover_(problem, settings_, hardware),
        incumbent_(prover_.incumbent) {}

  Outcome run() {
    if (wants_beam(settings_)) prover_.start();
    surviving_faults([&] {
      if (wants_beam(settings_)) return run_users_beam();
      while (prover_.is_busy()) prover_.step();
    });
    if (!prover_.saved_on_stop) incumbent_.save(nullptr, prover_.mode, true);
    if (settings_.all_optima && incumbent_.proved_optimal()) return count_optima();
    Outcome outcome = conclude();
    if (outcome.status != Status::kOptimal) outcome.reason = prover_.reason;
    return outcome;
  }

 private:
  Outcome conclude() const {
    Outcome outcome = incumbent_.conclude(prover_.cause);
    outcome.statistics = prover_.statistics();
    return outcome;
  }

  /// A device's fault loses the search under way, but not the incumbent or the bound. Where the
  /// solve may go on without the device, `part` starts again, from the last checkpoint if there is
  /// one.
  void surviving_faults(const std::function<void()>& part) {
    try {
      part();
    } catch (const DeviceFault& fault) {
      prover_.drop_searches();
      if (hardware_.abandon_device(fault)) {
        part();
      } else {
        prover_.cause = StoppedBy::kDevice;
      }
    }
  }

  Plan whole_plan(Mode mode, std::int64_t limit, std::string_view required = {}) {
    Plan plan = prover_.planner.plan(mode, limit, required);
    while (plan.unfinished && !prover_.halted()) plan = prover_.planner.plan(mode, limit, required);
    return plan;
  }

  void run_users_beam() {
    if (incumbent_.reached_goal()) return;
    const std::int64_t limit = incumbent_.limit();
    Plan plan = whole_plan(prover_.mode, limit);
    std::erase_if(plan.formulations, std::mem_fn(&Formulation::learns));
    prover_.reason = plan.obstacle;
    if (prover_.halted() || incumbent_.reached_goal() || plan.formulations.empty()) return;
    const bool fitted = prover_.heuristics.run_users_beam(plan.formulations.front(), limit);
    if (!prover_.halted()) prover_.cause = fitted ? StoppedBy::kBeam : StoppedBy::kMemory;
  }

  /// Returns whether the count is complete.
  bool list_optima(SolutionPool& pool, std::string& obstacle) {
    std::optional<Checkpoint> saved = incumbent_.take_saved_search(Mode::kAllOptima);
    Plan plan = whole_plan(Mode::kAllOptima, pool.limit, saved ? saved->formulation : "");
    obstacle = plan.obstacle;
    if (prover_.halted() || plan.formulations.empty()) {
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
    while (!search.finished() && !prover_.halted()) {
      done.add(incumbent_.advance(search, kRaceTuning.longest_turn));
      pool = search.pool;
      if (search.out_of_memory()) prover_.cause = StoppedBy::kMemory;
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
    Outcome outcome = conclude();
    outcome.stopped_by = complete ? StoppedBy::kNothing : prover_.cause;
    outcome.reason = obstacle;
    outcome.optima_complete = complete;
    if (complete && pool.count == 0)
      throw std::logic_error("the count of optima missed the optimum");
    if (pool.count == 0) pool.add(*incumbent_.best());
    outcome.optima = std::max<std::uint64_t>(pool.count, 1);
    for (Found& found : pool.best) {
      if (prover_.problem.evaluate(found.solution) != optimum)
        throw std::logic_error("a listed optimum has another value");
      outcome.solutions.push_back(std::move(found.solution));
    }
    return outcome;
  }

  Hardware& hardware_;
  const Settings& settings_;
  Prover prover_;
  Incumbent& incumbent_;
};

}  // namespace

Outcome run_strategy(Searchable& problem, const Settings& settings) {
  const std::optional<Parts> parts = problem.parts();
  if (parts && (!parts->shortcut || (!needs_whole_search(settings) && settings.time_limit != 0)))
    return solve_in_parts(problem, *parts, settings, run_strategy);
  Hardware hardware(settings);
  Outcome outcome = Strategy(problem, hardware).run();
  // A user's schedule may have a value between two of a rescaling's.
  if (outcome.best && (settings.initial || !settings.resume.empty()))
    outcome.best->value = problem.evaluate(outcome.best->solution);
  outcome.engine = hardware.engine_name();
  outcome.seconds = hardware.host().stop.elapsed();
  outcome.peak_bytes = hardware.peak_bytes();
  return outcome;
}

}  // namespace stagewise::detail
