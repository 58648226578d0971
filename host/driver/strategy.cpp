#include "host/driver/strategy.hpp"

#include "host/driver/race.hpp"

namespace stagewise::detail {
namespace {

class Strategy {
 public:
  Strategy(Searchable& problem, Hardware& hardware)
      : problem_(problem),
        hardware_(hardware),
        settings_(hardware.settings()),
        ledger_(problem, hardware),
        scouts_(problem, ledger_, hardware),
        mode_(settings_.plain ? Mode::kPlain : Mode::kBounded) {}

  Outcome run() {
    reason_ = problem_.evident_infeasibility();
    if (!reason_.empty()) ledger_.raise_bound(kInfinity, kInfinity);
    if (!settings_.plain && !ledger_.reached_goal()) scouts_.run_heuristic(problem_.first_effort());
    surviving_faults([&] {
      if (settings_.beam > 0 || settings_.expansions > 0) {
        run_users_beam();
      } else {
        prove();
      }
    });
    if (!saved_on_stop_) ledger_.save(nullptr, mode_, true);
    if (settings_.all_optima && ledger_.proved_optimal()) return count_optima();
    Outcome outcome = ledger_.conclude(cause_);
    if (outcome.status != Status::kOptimal) outcome.reason = reason_;
    if (settings_.all_optima) {
      outcome.optima = 0;
      outcome.optima_complete = outcome.status == Status::kInfeasible;
    }
    return outcome;
  }

 private:
  /// A device's fault loses the search under way, and nothing that the ledger has. Where the solve
  /// may go on without the device, `part` starts again, from the last checkpoint if there is one.
  void surviving_faults(const std::function<void()>& part) {
    try {
      part();
    } catch (const DeviceFault& fault) {
      ledger_.recall_saved_search();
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

  void run_users_beam() {
    if (ledger_.reached_goal()) return;
    const std::int64_t limit = ledger_.limit();
    const Plan plan = scouts_.plan(mode_, limit);
    reason_ = plan.obstacle;
    if (halted() || ledger_.reached_goal() || plan.formulations.empty()) return;
    const bool fitted =
        scouts_.run_beam(plan.formulations.front(), limit,
                         {settings_.beam, settings_.expansions, settings_.plain}, hardware_);
    if (!halted()) cause_ = fitted ? StoppedBy::kBeam : StoppedBy::kMemory;
  }

  void prove() {
    std::optional<Checkpoint> saved = ledger_.take_saved_search(mode_);
    Ladder ladder;
    // Even a run that is out of time at once asks for one plan, to have a bound to report.
    while (!ledger_.reached_goal()) {
      Ladder::Rung rung =
          ladder.next(ledger_.bound(), ledger_.goal(), ledger_.work(), hardware_.device_is_open());
      if (settings_.plain) rung = {ledger_.limit(), kInfinity, 0, false};
      if (saved) rung = {std::min(saved->limit, ledger_.limit()), kInfinity, 0, false};
      const std::int64_t bound = ledger_.bound();
      if (saved) leader_ = saved->formulation;
      const Plan plan = scouts_.plan(mode_, rung.target, saved ? saved->formulation : "");
      if (!plan.obstacle.empty() && ledger_.bound() <= rung.target) {
        settle_for_heuristic(plan.obstacle);
        return;
      }
      if (halted() && !saved) return;
      rung.allowance = std::min(kInfinity, rung.allowance + plan.work);
      const Work work =
          ledger_.bound() > rung.target ? 0 : climb(plan, rung, std::exchange(saved, std::nullopt));
      saved.reset();
      if (halted()) return;
      if (ledger_.bound() > std::min(rung.target, ledger_.limit())) {
        ladder.refuted(bound, rung.target, work);
      } else {
        ladder.gave_up(bound, rung.target);
      }
    }
  }

  /// Without a time limit the heuristic runs until it stops improving.
  void settle_for_heuristic(const std::string& obstacle) {
    reason_ = obstacle;
    for (int runs = 0; !settings_.plain && !ledger_.reached_goal() && !halted(); ++runs) {
      const bool improved = scouts_.run_heuristic(problem_.first_effort());
      ledger_.save(nullptr, mode_);
      if (!settings_.time_limit && (!improved || runs == 3)) return;
    }
  }

  /// Searches for one target. Returns the work of the search that finished, or of the leader.
  Work climb(const Plan& plan, const Ladder::Rung& rung, std::optional<Checkpoint> saved) {
    const ProfileRange range("target " + std::to_string(rung.target));
    const std::uint64_t expanded = ledger_.expanded();
    Race race(plan, rung, leader_, std::move(saved), hardware_, ledger_, scouts_);
    while (race.is_open()) {
      if (halted()) {
        ledger_.save(&race.leading_search(), mode_, true);
        saved_on_stop_ = true;
        break;
      }
      if (!race.take_turn()) cause_ = StoppedBy::kMemory;
      if (!race.is_won()) ledger_.save(&race.leading_search(), mode_);
    }
    ProfileRange::mark(std::to_string(ledger_.expanded() - expanded) + " labels expanded");
    leader_ = race.winner().empty() ? leader_ : race.winner();
    return race.work();
  }

  /// Returns whether the count is complete.
  bool list_optima(Harvest& harvest, std::string& obstacle) {
    std::optional<Checkpoint> saved = ledger_.take_saved_search(Mode::kAllOptima);
    Plan plan = scouts_.plan(Mode::kAllOptima, harvest.limit, saved ? saved->formulation : "");
    obstacle = plan.obstacle;
    if (plan.formulations.empty() || halted()) return false;
    Formulation& formulation = plan.formulations.front();
    formulation.filter = false;
    std::vector open{Frontier::root()};
    harvest.count = 0;
    harvest.best.clear();
    if (saved && saved->formulation == formulation.name) {
      open = std::move(saved->open);
      harvest.count = saved->optima;
      for (Found& found : saved->solutions) harvest.add(std::move(found));
    }
    Search search(formulation, {}, harvest, hardware_, std::move(open));
    while (!search.finished() && !halted()) {
      ledger_.advance(search, kLongestTurn);
      harvest = search.harvest;
      if (search.out_of_memory()) cause_ = StoppedBy::kMemory;
      ledger_.save(&search, Mode::kAllOptima);
    }
    ledger_.save(&search, Mode::kAllOptima, true);
    return search.finished();
  }

  Outcome count_optima() {
    const std::int64_t optimum = ledger_.best()->value;
    Harvest harvest{optimum, settings_.max_solutions, true, 0, {}};
    bool complete = false;
    std::string obstacle;
    surviving_faults([&] { complete = list_optima(harvest, obstacle); });
    Outcome outcome = ledger_.conclude(cause_);
    outcome.stopped_by = complete ? StoppedBy::kNothing : cause_;
    outcome.reason = obstacle;
    outcome.optima_complete = complete;
    if (complete && harvest.count == 0)
      throw std::logic_error("the count of optima missed the optimum");
    if (harvest.count == 0) harvest.add(*ledger_.best());
    outcome.optima = std::max<std::uint64_t>(harvest.count, 1);
    for (Found& found : harvest.best) {
      if (problem_.evaluate(found.solution) != optimum)
        throw std::logic_error("a listed optimum has another value");
      outcome.solutions.push_back(std::move(found.solution));
    }
    return outcome;
  }

  Searchable& problem_;
  Hardware& hardware_;
  const Settings& settings_;
  Ledger ledger_;
  Scouts scouts_;
  Mode mode_;
  StoppedBy cause_ = StoppedBy::kNothing;
  std::string reason_;
  std::string leader_;
  bool saved_on_stop_ = false;
};

}  // namespace

Outcome run_strategy(Searchable& problem, const Settings& settings) {
  Hardware hardware(settings);
  Outcome outcome;
  if (!problem.solve_directly(hardware, outcome)) {
    outcome = Strategy(problem, hardware).run();
    outcome.engine = hardware.engine_name();
  }
  outcome.seconds = hardware.machine().stop.elapsed();
  outcome.peak_bytes = std::max(outcome.peak_bytes, hardware.peak_bytes());
  return outcome;
}

}  // namespace stagewise::detail
