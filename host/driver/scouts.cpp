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

Scouts::Errand Scouts::heuristic_errand() {
  if (!heuristic_.due(ledger_.effort())) return {};
  const auto lanes = static_cast<Work>(hardware_.lanes());
  const Work work = std::min(heuristic_.next / lanes + 1, kLongestRun);
  return {work * lanes, [=, this] {
            heuristic_.settle(work * lanes, run_heuristic(work));
            heuristic_.next = std::min(heuristic_.next, kLongestRun * lanes);
          }};
}

Scouts::Errand Scouts::beam_errand(const Formulation& leader, std::int64_t target,
                                   Hardware& hardware) {
  const Work work = leader.cost(width_, 3 * width_) * leader.layout.shape.stages / 2;
  beams_.next = std::max(beams_.next, work - (fills_device(leader) ? hardware_.saving(width_, work) : 0));
  if (!beams_.due(ledger_.effort()) || ledger_.reached_goal() || hardware_.stopped()) return {};
  const Work before = ledger_.effort();
  const std::int64_t limit = ledger_.limit();
  std::optional<Formulation> chosen = leader;
  // A low target steers a beam well when the optimum is near it; the full limit suits the rest.
  const bool steered = target >= limit || ++beams_run_ % 3 == 0;
  if (!steered) {
    const Plan open = plan(Mode::kBounded, limit, leader.name);
    if (hardware_.stopped()) return {};
    chosen.reset();
    if (!open.formulations.empty())
      chosen = open.formulations[beams_run_ % open.formulations.size()];
  }
  const Work planning = ledger_.effort() - before;
  const std::size_t label_bytes = leader.layout.row_bytes() * leader.layout.shape.children +
                                  sizeof(Link) * leader.layout.shape.stages;
  return {beams_.next, [=, this, &hardware] {
            const Work start = ledger_.effort();
            const std::int64_t known = ledger_.limit();
            if (chosen) {
              run_beam(*chosen, steered ? std::min(target, known) : known,
                       {.beam = width_, .placement = Placement::kWhereFaster}, hardware);
            }
            beams_.settle(std::max(planning + ledger_.effort() - start, beams_.next / 2),
                          ledger_.limit() < known);
            // A beam that fills the memory would be sliced, and then is no beam.
            width_ = std::clamp<std::size_t>(hardware.machine().memory.limit() / 8 / label_bytes, 1,
                                             2 * width_);
          }};
}

bool Scouts::fills_device(const Formulation& leader) const {
  return hardware_.sends(width_, leader.cost(width_, 3 * width_), Placement::kWhereFaster);
}

void Scouts::catch_up(const Formulation& leader, std::int64_t target) {
  heuristic_errand().run();
  beam_errand(leader, target, hardware_).run();
}

Scouts::Errand Scouts::errand(const Formulation& leader, std::int64_t target, Hardware& host) {
  const bool wide = fills_device(leader);
  Errand beam = beam_errand(leader, target, wide ? hardware_ : host);
  if (wide) std::exchange(beam, {}).run();
  const Errand heuristic = heuristic_errand();
  return {heuristic.work + beam.work, [=] {
            heuristic.run();
            beam.run();
          }};
}

}  // namespace stagewise::detail
