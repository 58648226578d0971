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
  Plan plan =
      problem_.plan({mode, limit, ledger_.work(), ledger_.best(), required, hardware_.machine()});
  ledger_.spend(plan.work);
  const std::size_t charged = std::exchange(charged_, std::max(charged_, plan.bytes));
  hardware_.machine().memory.take(charged_ - charged);
  // A stop may have cut the preparation short at different points on different ranks.
  plan.bound = hardware_.cluster().least(plan.bound);
  if (mode != Mode::kAllOptima) ledger_.raise_bound(plan.bound, limit);
  return plan;
}

bool Scouts::run_heuristic(Work work) {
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

bool Scouts::run_beam(Formulation formulation, std::int64_t limit, const WalkRules& rules) {
  formulation.filter = formulation.dominance;
  Search search(std::move(formulation), rules, {.limit = limit, .best = {}}, hardware_);
  while (!search.finished() && !search.out_of_memory() && !hardware_.stopped())
    ledger_.advance(search, kTurn);
  return !search.out_of_memory();
}

void Scouts::catch_up(const Formulation& leader, std::int64_t target) {
  const auto lanes = static_cast<Work>(hardware_.lanes());
  if (heuristic_.due(ledger_.work())) {
    const Work work = std::min(heuristic_.next / lanes + 1, kLongestRun);
    heuristic_.settle(work * lanes, run_heuristic(work));
    heuristic_.next = std::min(heuristic_.next, kLongestRun * lanes);
  }
  beams_.next =
      std::max(beams_.next, leader.cost(width_, 3 * width_) * leader.layout.shape.stages / 2);
  if (!beams_.due(ledger_.work()) || ledger_.reached_goal() || hardware_.stopped()) return;
  const Work before = ledger_.work();
  const std::int64_t limit = ledger_.limit();
  // A low target steers a beam well when the optimum is near it; the full limit suits the rest.
  if (target >= limit || ++beams_run_ % 3 == 0) {
    run_beam(leader, std::min(target, limit), {.beam = width_});
  } else {
    const Plan open = plan(Mode::kBounded, limit, leader.name);
    if (hardware_.stopped()) return;
    if (!open.formulations.empty())
      run_beam(open.formulations[beams_run_ % open.formulations.size()], limit, {.beam = width_});
  }
  beams_.settle(std::max(ledger_.work() - before, beams_.next / 2), ledger_.limit() < limit);
  // A beam that fills the memory would be sliced, and then is no beam.
  const std::size_t label_bytes = leader.layout.row_bytes() * leader.layout.shape.children +
                                  sizeof(Link) * leader.layout.shape.stages;
  width_ = std::max<std::size_t>(
      1, std::min(2 * width_, hardware_.machine().memory.limit() / 8 / label_bytes));
}

}  // namespace stagewise::detail
