#include "host/driver/scouts.hpp"

namespace stagewise::detail {
namespace {

constexpr double kBeamShare = 0.12;
constexpr Work kTurn = 50 * kMillisecond;

/// A heuristic restarts from the best solution after this much work, and the proof gets a turn.
constexpr Work kLongestRun = 2000 * kMillisecond;

}  // namespace

bool Scouts::Account::due(Work total) const {
  const double earned = static_cast<double>(total) * share / std::min(1 + 0.5 * failures, 4.0);
  return static_cast<double>(spent + next) <= earned;
}

void Scouts::Account::settle(Work work, bool improved) {
  spent += work;
  next = improved ? work + work / 2 : 2 * work;
  failures = improved ? 0 : failures + 1;
}

Scouts::Scouts(Searchable& problem, Ledger& ledger, Hardware& hardware)
    : problem_(problem),
      ledger_(ledger),
      hardware_(hardware),
      heuristic_{problem.heuristic_share(), problem.first_effort()},
      beams_{kBeamShare, kMillisecond / 2} {}

Plan Scouts::plan(Mode mode, std::int64_t limit, std::string_view required) {
  const ProfileRange range("plan");
  Plan plan =
      problem_.plan({mode, limit, ledger_.effort(), ledger_.best(), required, hardware_.machine()});
  ledger_.spend(plan.work);
  const std::size_t charged = std::exchange(charged_, std::max(charged_, plan.bytes));
  hardware_.machine().memory.take(charged_ - charged);
  // A stop may have cut the preparation short at different points on different ranks.
  plan.bound = hardware_.cluster().least(plan.bound);
  if (mode != Mode::kAllOptima) ledger_.raise_bound(plan.bound, limit);
  return plan;
}

bool Scouts::run_heuristic(Work work) {
  const ProfileRange range("heuristic");
  const Machine& machine = hardware_.machine();
  const Cluster& cluster = hardware_.cluster();
  const Found* const start = ledger_.best();
  std::vector<std::optional<Solution>> results(machine.threads.count());
  ++seed_;
  machine.threads.run(results.size(), [&](std::size_t lane, int) {
    const std::uint64_t seed = (seed_ << 20 | cluster.rank()) << 20 | lane;
    results[lane] = problem_.improve(
        {start != nullptr ? &start->solution : nullptr, work, seed, ledger_.bound(), machine.stop});
  });
  std::vector<Solution> mine;
  for (std::optional<Solution>& result : results) {
    if (result) mine.push_back(std::move(*result));
  }
  bool improved = false;
  for (const std::vector<Solution>& solutions : cluster.gather(mine)) {
    for (const Solution& solution : solutions) improved |= ledger_.offer(solution);
  }
  ledger_.spend(work * static_cast<Work>(hardware_.lanes()));
  return improved;
}

bool Scouts::run_beam(Formulation formulation, std::int64_t limit, const WalkRules& rules,
                      Hardware& hardware) {
  const ProfileRange range("beam");
  formulation.filter = formulation.dominance;
  Search search(std::move(formulation), rules, {.limit = limit, .best = {}}, hardware);
  while (!search.finished() && !search.out_of_memory() && !hardware.stopped())
    ledger_.advance(search, kTurn);
  return !search.out_of_memory();
}

Work Scouts::due_heuristic() const {
  if (!heuristic_.due(ledger_.effort())) return 0;
  return std::min(heuristic_.next / static_cast<Work>(hardware_.lanes()) + 1, kLongestRun);
}

void Scouts::run_due_heuristic() {
  const auto lanes = static_cast<Work>(hardware_.lanes());
  const Work work = due_heuristic();
  if (work == 0) return;
  heuristic_.settle(work * lanes, run_heuristic(work));
  heuristic_.next = std::min(heuristic_.next, kLongestRun * lanes);
}

bool Scouts::beam_fills_device(const Formulation& leader) const {
  return hardware_.sends(width_, leader.cost(width_, 3 * width_), Placement::kWhereFaster);
}

bool Scouts::beam_is_due(const Formulation& leader) {
  const Work step = leader.cost(width_, 3 * width_);
  const Work saved = beam_fills_device(leader) ? hardware_.saving(width_, step) : 0;
  beams_.next = std::max(beams_.next, (step - saved) * leader.layout.shape.stages / 2);
  return beams_.due(ledger_.effort()) && !ledger_.reached_goal() && !hardware_.stopped();
}

void Scouts::run_next_beam(const Formulation& leader, std::int64_t target, Hardware& hardware,
                           const std::function<Plan()>& plan_for_limit) {
  const Work before = ledger_.effort();
  const std::int64_t limit = ledger_.limit();
  const WalkRules rules{.beam = width_, .placement = Placement::kWhereFaster};
  // A low target steers a beam well when the optimum is near it; the full limit suits the rest.
  if (target >= limit || ++beams_run_ % 3 == 0) {
    run_beam(leader, std::min(target, limit), rules, hardware);
  } else {
    const Plan open = plan_for_limit();
    if (hardware_.stopped()) return;
    if (!open.formulations.empty())
      run_beam(open.formulations[beams_run_ % open.formulations.size()], limit, rules, hardware);
  }
  beams_.settle(std::max(ledger_.effort() - before, beams_.next / 2), ledger_.limit() < limit);
  // A beam that fills the memory would be sliced, and then is no beam.
  const std::size_t label_bytes = leader.layout.row_bytes() * leader.layout.shape.children +
                                  sizeof(Link) * leader.layout.shape.stages;
  width_ =
      std::clamp<std::size_t>(hardware.machine().memory.limit() / 8 / label_bytes, 1, 2 * width_);
}

void Scouts::catch_up(const Formulation& leader, std::int64_t target) {
  run_due_heuristic();
  if (!beam_is_due(leader)) return;
  run_next_beam(leader, target, hardware_,
                [&] { return plan(Mode::kBounded, ledger_.limit(), leader.name); });
}

// A device's turns are few and long, so here a scout runs again until it has caught up.
Scouts::Errand Scouts::errand(const Formulation& leader, std::int64_t target, Hardware& host) {
  const bool beams = beam_is_due(leader);
  const Plan open = beams && target < ledger_.limit()
                        ? plan(Mode::kBounded, ledger_.limit(), leader.name)
                        : Plan{};
  const auto planned = [open] { return Plan(open); };
  const bool wide = beam_fills_device(leader);
  if (beams && wide) run_next_beam(leader, target, hardware_, planned);
  const bool beside = beams && !wide;
  return {due_heuristic() * static_cast<Work>(hardware_.lanes()) + (beside ? beams_.next : 0),
          [=, this, &leader, &host] {
            while (due_heuristic() > 0 && !ledger_.reached_goal() && !hardware_.stopped())
              run_due_heuristic();
            while (beside && !beam_fills_device(leader) && beam_is_due(leader))
              run_next_beam(leader, target, host, planned);
          }};
}

}  // namespace stagewise::detail
