#include "host/driver/primal_heuristics.hpp"

namespace stagewise::detail {

bool PrimalHeuristics::Account::due(Work total) const {
  const double earned =
      static_cast<double>(total) * share /
      std::min(1 + kHeuristicTuning.decay * failures, kHeuristicTuning.most_decay);
  return static_cast<double>(spent + next) <= earned;
}

void PrimalHeuristics::Account::settle(Work work, bool improved) {
  spent += work;
  next = improved ? work + work / 2 : 2 * work;
  failures = improved ? 0 : failures + 1;
}

PrimalHeuristics::PrimalHeuristics(const Searchable& problem, Planner& planner,
                                   Incumbent& incumbent, Hardware& hardware)
    : problem_(problem),
      planner_(planner),
      incumbent_(incumbent),
      hardware_(hardware),
      local_search_{problem.heuristic_share(), problem.first_effort()},
      beams_{kHeuristicTuning.beam_share, kHeuristicTuning.first_beam_work} {}

bool PrimalHeuristics::run_local_search(Work work) {
  const ProfileRange range("heuristic");
  const HostContext& host = hardware_.host();
  const Communicator& communicator = hardware_.communicator();
  const Found* const start = incumbent_.best();
  std::vector<std::optional<Solution>> results(host.threads.count());
  ++seed_;
  host.threads.run(results.size(), [&](std::size_t thread, int) {
    const std::uint64_t seed = (seed_ << 20 | communicator.rank()) << 20 | thread;
    results[thread] = problem_.improve(
        {start != nullptr ? &start->solution : nullptr, work, seed, incumbent_.bound(), host.stop});
  });
  std::vector<Solution> mine;
  for (std::optional<Solution>& result : results) {
    if (result) mine.push_back(std::move(*result));
  }
  bool improved = false;
  for (const std::vector<Solution>& solutions : communicator.gather(mine)) {
    for (const Solution& solution : solutions) improved |= incumbent_.offer(solution);
  }
  const SearchStatistics done{.work = work * static_cast<Work>(hardware_.all_threads())};
  incumbent_.spend(done);
  incumbent_.log("local-search", {}, "", done, improved ? "improved" : "nothing");
  return improved;
}

bool PrimalHeuristics::run_beam(Formulation formulation, std::int64_t limit,
                                const SearchRules& rules, Hardware& hardware) {
  const ProfileRange range("beam");
  formulation.filter = formulation.dominance;
  Search search(std::move(formulation), rules, {.limit = limit, .best = {}}, hardware);
  const std::int64_t before = incumbent_.limit();
  SearchStatistics done;
  while (!search.finished() && !search.out_of_memory() && !hardware.stopped())
    done.add(incumbent_.advance(search, kRaceTuning.longest_turn));
  incumbent_.log("beam", limit, search.name(), done,
                 incumbent_.limit() < before ? "improved" : "nothing");
  return !search.out_of_memory();
}

Work PrimalHeuristics::due_local_search() const {
  if (!local_search_.due(incumbent_.effort())) return 0;
  return std::min(local_search_.next / static_cast<Work>(hardware_.all_threads()) + 1,
                  kHeuristicTuning.longest_local_search);
}

void PrimalHeuristics::run_due_local_search() {
  const auto all_threads = static_cast<Work>(hardware_.all_threads());
  const Work work = due_local_search();
  if (work == 0) return;
  local_search_.settle(work * all_threads, run_local_search(work));
  local_search_.next =
      std::min(local_search_.next, kHeuristicTuning.longest_local_search * all_threads);
}

void PrimalHeuristics::catch_up_local_search() {
  while (due_local_search() > 0 && !incumbent_.reached_goal() && !hardware_.stopped())
    run_due_local_search();
}

bool PrimalHeuristics::beam_fills_device(const Formulation& leader) const {
  return hardware_.sends(width_, leader.cost(width_, 3 * width_), Placement::kWhereFaster);
}

bool PrimalHeuristics::beam_is_due(const Formulation& leader) {
  const Work step = leader.cost(width_, 3 * width_);
  const Work saved = beam_fills_device(leader) ? hardware_.saving(width_, step) : 0;
  beams_.next = std::max(beams_.next, (step - saved) * leader.layout.shape.stages / 2);
  return beams_.due(incumbent_.effort()) && !incumbent_.reached_goal() && !hardware_.stopped();
}

void PrimalHeuristics::run_next_beam(const Formulation& leader, std::int64_t target,
                                     Hardware& hardware,
                                     const std::function<Plan()>& plan_for_limit) {
  const Work before = incumbent_.effort();
  const std::int64_t limit = incumbent_.limit();
  const SearchRules rules{.beam = width_, .placement = Placement::kWhereFaster};
  // A low target steers a beam well when the optimum is near it; the full limit suits the rest.
  if (target >= limit || ++beams_run_ % kHeuristicTuning.beams_for_one_under_target == 0) {
    run_beam(leader, std::min(target, limit), rules, hardware);
  } else {
    const Plan open = plan_for_limit();
    if (hardware_.stopped()) return;
    if (!open.formulations.empty())
      run_beam(open.formulations[beams_run_ % open.formulations.size()], limit, rules, hardware);
  }
  beams_.settle(std::max(incumbent_.effort() - before, beams_.next / 2),
                incumbent_.limit() < limit);
  // The next is twice as wide, but a stage that does not fit would be cut into slices.
  const std::size_t label_bytes = leader.layout.row_bytes() * leader.layout.shape.children +
                                  sizeof(Link) * leader.layout.shape.stages;
  width_ = std::clamp<std::size_t>(
      hardware.host().memory.limit() / kHeuristicTuning.beam_memory_divisor / label_bytes, 1,
      2 * width_);
}

void PrimalHeuristics::catch_up(const Formulation& leader, std::int64_t target) {
  run_due_local_search();
  if (!beam_is_due(leader)) return;
  run_next_beam(leader, target, hardware_,
                [&] { return planner_.plan(Mode::kBounded, incumbent_.limit(), leader.name); });
}

// A device's turns are few and long, so here a heuristic runs again until it has caught up.
PrimalHeuristics::Backlog PrimalHeuristics::backlog(const Formulation& leader, std::int64_t target,
                                                    Hardware& beside) {
  const bool beams = beam_is_due(leader);
  const Plan open = beams && target < incumbent_.limit()
                        ? planner_.plan(Mode::kBounded, incumbent_.limit(), leader.name)
                        : Plan{};
  const auto planned = [open] { return Plan(open); };
  const bool wide = beam_fills_device(leader);
  if (beams && wide) run_next_beam(leader, target, hardware_, planned);
  const bool narrow = beams && !wide;
  return {
      due_local_search() * static_cast<Work>(hardware_.all_threads()) + (narrow ? beams_.next : 0),
      [=, this, &leader, &beside] {
        catch_up_local_search();
        while (narrow && !beam_fills_device(leader) && beam_is_due(leader))
          run_next_beam(leader, target, beside, planned);
      }};
}

}  // namespace stagewise::detail
