#include "host/driver/strategy.hpp"

#include "host/driver/ladder.hpp"
#include "host/driver/scouts.hpp"

namespace stagewise::detail {
namespace {

constexpr Work kShortestTurn = kMillisecond / 8;
constexpr Work kLongestTurn = 50 * kMillisecond;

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
    if (settings_.beam > 0 || settings_.expansions > 0) {
      run_users_beam();
    } else {
      prove();
    }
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
  struct Entrant {
    const Formulation* formulation;
    std::unique_ptr<Search> search;
    Work work = 0;

    /// A stage cannot be left half done, so a rival must have earned it beforehand.
    Work committed() const { return work + (search != nullptr ? search->coming_work() : 0); }
  };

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
    const bool fitted = scouts_.run_beam(plan.formulations.front(), limit,
                                         {settings_.beam, settings_.expansions, settings_.plain});
    if (!halted()) cause_ = fitted ? StoppedBy::kBeam : StoppedBy::kMemory;
  }

  void prove() {
    std::optional<Checkpoint> saved = ledger_.take_saved_search(mode_);
    Ladder ladder;
    // Even a run that is out of time at once asks for one plan, to have a bound to report.
    while (!ledger_.reached_goal()) {
      Ladder::Rung rung = ladder.next(ledger_.bound(), ledger_.goal(), ledger_.work());
      if (settings_.plain) rung = {ledger_.limit(), kInfinity, 0, false};
      if (saved) rung = {std::min(saved->limit, ledger_.limit()), kInfinity, 0, false};
      const std::int64_t bound = ledger_.bound();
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

  /// Searches for one target, racing the formulations if the rung is a probe or the leader overruns
  /// its estimate. Returns the work of the search that finished, or of the leader.
  Work climb(const Plan& plan, const Ladder::Rung& rung, std::optional<Checkpoint> saved) {
    std::vector<Entrant> entrants;
    if (saved) leader_ = saved->formulation;
    for (const Formulation& formulation : plan.formulations) {
      entrants.insert(formulation.name == leader_ ? entrants.begin() : entrants.end(),
                      {&formulation, nullptr});
    }
    const auto start = [&](Entrant& entrant, std::vector<Frontier> open) {
      entrant.search = std::make_unique<Search>(
          *entrant.formulation, WalkRules{.plain = settings_.plain},
          Harvest{.limit = rung.target, .best = {}}, hardware_, std::move(open));
    };
    Entrant& leader = entrants.front();
    const bool resumed = saved && leader.formulation->name == leader_;
    start(leader, resumed ? std::move(saved->open) : std::vector{Frontier::root()});

    while (ledger_.bound() <= std::min(rung.target, ledger_.goal()) &&
           leader.work < rung.allowance) {
      if (halted()) {
        ledger_.save(leader.search.get(), mode_, true);
        saved_on_stop_ = true;
        break;
      }
      Entrant& entrant = resumed ? leader : whose_turn(entrants, rung);
      if (entrant.search == nullptr) start(entrant, {Frontier::root()});
      entrant.work += ledger_.advance(*entrant.search,
                                      std::clamp(entrant.work / 4, kShortestTurn, kLongestTurn));
      if (entrant.search->finished()) {
        leader_ = entrant.formulation->name;
        return entrant.work;
      }
      if (entrant.search->out_of_memory()) cause_ = StoppedBy::kMemory;
      if (!settings_.plain && !halted()) scouts_.catch_up(*leader.formulation, rung.target);
      ledger_.save(leader.search.get(), mode_);
    }
    return leader.work;
  }

  /// On a probe all have equal shares at first. Rivals fall to a small share as the work grows,
  /// since the leader won the last race.
  static Entrant& whose_turn(std::vector<Entrant>& entrants, const Ladder::Rung& rung) {
    const Work lead = entrants.front().work;
    const Work equal = rung.probe ? std::max(4 * rung.expected, 20 * kMillisecond) : 0;
    const Work overrun =
        std::max<Work>(0, lead - std::max({equal, 4 * rung.expected, 20 * kMillisecond}));
    const Work due = std::min(lead, equal) + overrun / 8;
    const auto rival = std::min_element(
        entrants.begin() + 1, entrants.end(),
        [](const Entrant& a, const Entrant& b) { return a.committed() < b.committed(); });
    return rival != entrants.end() && rival->committed() < due ? *rival : entrants.front();
  }

  Outcome count_optima() {
    std::optional<Checkpoint> saved = ledger_.take_saved_search(Mode::kAllOptima);
    const std::int64_t optimum = ledger_.best()->value;
    Plan plan = scouts_.plan(Mode::kAllOptima, optimum, saved ? saved->formulation : "");
    Harvest harvest{optimum, settings_.max_solutions, true, 0, {}};
    bool complete = false;
    if (!plan.formulations.empty() && !halted()) {
      Formulation& formulation = plan.formulations.front();
      formulation.filter = false;
      std::vector open{Frontier::root()};
      if (saved && saved->formulation == formulation.name) {
        open = std::move(saved->open);
        harvest.count = saved->optima;
        for (Found& found : saved->solutions) harvest.add(std::move(found));
      }
      Search search(formulation, {}, harvest, hardware_, std::move(open));
      while (!search.finished() && !halted()) {
        ledger_.advance(search, kLongestTurn);
        if (search.out_of_memory()) cause_ = StoppedBy::kMemory;
        ledger_.save(&search, Mode::kAllOptima);
      }
      ledger_.save(&search, Mode::kAllOptima, true);
      complete = search.finished();
      harvest = std::move(search.harvest);
    }
    Outcome outcome = ledger_.conclude(cause_);
    outcome.stopped_by = complete ? StoppedBy::kNothing : cause_;
    outcome.reason = plan.obstacle;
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
