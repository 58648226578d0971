#include "host/driver/primal_heuristics.hpp"

namespace stagewise::detail {
namespace {

/// Problems with guides have weak bounds, so before a first beam half of all moves are taken to
/// survive. Later beams are judged by the last.
Work weakly_bounded_step(Formulation formulation, std::size_t width) {
  formulation.filter = true;
  return formulation.cost(width, width * (formulation.layout.shape.children / 2));
}

/// A formulation whose labels cost far more than the leader's gets a narrower beam.
std::size_t width_at_like_cost(const Formulation& own, const Formulation& leader,
                               std::size_t width) {
  constexpr Work kLikeCost = 8;
  return std::max<std::size_t>(1,
                               width / (1 + own.cost(1, 3) / (kLikeCost * leader.cost(1, 3) + 1)));
}

}  // namespace

bool PrimalHeuristics::Account::due(Work total) const {
  const double earned =
      static_cast<double>(total) * share /
      std::min(1 + kHeuristicTuning.decay * failures, kHeuristicTuning.most_decay);
  return static_cast<double>(spent + next) <= earned + bonus;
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
      local_search_{problem.heuristic_share(), problem.first_effort(),
                    kGuideTuning.local_search_lead},
      beams_{problem.has_local_search() ? kHeuristicTuning.beam_share
                                        : kHeuristicTuning.sole_beam_share,
             kHeuristicTuning.first_beam_work},
      guided_account_{kHeuristicTuning.beam_share, 0, kGuideTuning.guided_lead},
      guided_(problem, incumbent) {}

bool PrimalHeuristics::run_local_search(Work work, const Found* start) {
  if (!problem_.has_local_search()) return false;
  if (start == nullptr) start = incumbent_.best();
  const ProfileRange range("heuristic");
  const HostContext& host = hardware_.host();
  const Communicator& communicator = hardware_.communicator();
  std::vector<std::optional<Solution>> results(std::clamp<std::size_t>(
      host.memory.limit() / 2 / (1 + problem_.heuristic_bytes()), 1, host.threads.count()));
  memories_.resize(results.size());
  ++seed_;
  host.threads.run(results.size(), [&](std::size_t thread, int) {
    const std::uint64_t seed = (seed_ << 20 | communicator.rank()) << 20 | thread;
    results[thread] = problem_.improve({start != nullptr ? &start->solution : nullptr, work, seed,
                                        incumbent_.bound(), host.stop, &memories_[thread]});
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
                                const SearchRules& rules, Hardware& hardware,
                                const std::function<bool(const Search&)>& enough) {
  const ProfileRange range("beam");
  formulation.filter = formulation.dominance;
  Search search(std::move(formulation), rules, {.limit = limit, .best = {}}, hardware);
  const std::int64_t before = incumbent_.limit();
  SearchStatistics done;
  while (!search.finished() && !search.out_of_memory() && !hardware.stopped() &&
         !(enough && enough(search)))
    done.add(incumbent_.advance(search, enough ? 1 : kRaceTuning.longest_turn));
  incumbent_.log("beam", limit, search.name(), done,
                 incumbent_.limit() < before ? "improved" : "nothing");
  return !search.out_of_memory();
}

// A guided formulation has no bounds. So an ordinary beam follows it, for as long as that drops
// nothing and so may still be a proof.
bool PrimalHeuristics::run_users_beam(const Formulation& formulation, std::int64_t limit) {
  const Settings& settings = hardware_.settings();
  const SearchRules rules{settings.beam, settings.expansions, settings.plain};
  if (!have_guide() || settings.expansions > 0)
    return run_beam(formulation, limit, rules, hardware_);
  const Work before = incumbent_.effort();
  const std::optional<Found> found = guided_.run_at(settings.beam, hardware_);
  const Work work = incumbent_.effort() - before;
  if (!found) return hardware_.stopped();
  polish(*found, std::min(work, kHeuristicTuning.longest_local_search));
  if (incumbent_.reached_goal()) return true;
  const Work longest_stage = std::max(work / kGuideTuning.polish_divisor, kRaceTuning.longest_turn);
  run_beam(formulation, incumbent_.limit(), rules, hardware_, [&](const Search& search) {
    const bool full = search.labels() >= settings.beam && search.depth() > 0;
    return full || search.coming_work() > longest_stage;
  });
  return true;
}

void PrimalHeuristics::polish(const Found& found, Work beam_work) {
  if (!incumbent_.reached_goal() && !hardware_.stopped())
    run_local_search(
        beam_work / kGuideTuning.polish_divisor / static_cast<Work>(hardware_.all_threads()) + 1,
        &found);
}

bool PrimalHeuristics::guided_beam_is_due() {
  if (!guided_.are_possible()) return false;
  guided_account_.next = guided_.effort(hardware_);
  guided_account_.share = kHeuristicTuning.beam_share * guided_.occupancy(hardware_);
  return guided_account_.due(incumbent_.effort()) && !incumbent_.reached_goal() &&
         !hardware_.stopped();
}

void PrimalHeuristics::run_guided_beam(Hardware& hardware) {
  const Work before = incumbent_.effort();
  const std::int64_t limit = incumbent_.limit();
  if (const std::optional<Found> found = guided_.run_next(hardware))
    polish(*found, incumbent_.effort() - before);
  guided_account_.settle(incumbent_.effort() - before, incumbent_.limit() < limit);
}

void PrimalHeuristics::earn_bonus(const Target& target) {
  const Work effort = incumbent_.effort();
  const Work before = std::exchange(others_work_, effort - local_search_.spent);
  if (target.goal_is_far && effort > kHeuristicTuning.work_before_far &&
      effort / kGuideTuning.patience <= incumbent_.effort_at_last_gain())
    local_search_.bonus +=
        problem_.far_heuristic_ratio() * static_cast<double>(others_work_ - before);
}

bool PrimalHeuristics::is_far(const Proof& proof) const {
  const GuideTuning& tuning = kGuideTuning;
  const Work effort = incumbent_.effort();
  if (!have_guide() || effort + proof.coming <= tuning.head_start ||
      effort / tuning.patience > incumbent_.effort_at_last_gain())
    return false;
  const auto from_bound = [&](std::int64_t value) {
    return static_cast<double>(value - proof.first_bound + 1);
  };
  const double share = proof.target.expected > 0 ? tuning.far_share : tuning.blind_far_share;
  return from_bound(proof.target.limit) < share * from_bound(incumbent_.goal());
}

// The heuristic whose clock would be earliest after its next run goes first.
void PrimalHeuristics::lead_while_far(const Proof& proof) {
  const auto all_threads = static_cast<Work>(hardware_.all_threads());
  const std::array accounts{&guided_account_, &local_search_};
  const auto ticks = [&](const Account* account, Work work) {
    const double credits = guided_account_.credit + local_search_.credit;
    return static_cast<double>(work) /
           std::max(account->credit / (credits + 1), account->least_lead);
  };
  while (is_far(proof) && !incumbent_.reached_goal() && !hardware_.stopped()) {
    const Work before = incumbent_.effort();
    if (static_cast<double>(local_search_.spent + guided_account_.spent) >
        kGuideTuning.leading_share *
            static_cast<double>(before + proof.coming - kGuideTuning.head_start))
      return;
    const std::int64_t value = incumbent_.best()->value;
    guided_account_.next = guided_.effort(hardware_);
    local_search_.next = std::min(before / kGuideTuning.local_search_divisor + 1,
                                  kHeuristicTuning.longest_local_search * all_threads);
    Account* const account = std::ranges::min(
        accounts, {}, [&](const Account* one) { return one->clock + ticks(one, one->next); });
    if (account == &guided_account_) {
      run_guided_beam(hardware_);
    } else {
      const Work work = account->next / all_threads + 1;
      account->settle(work * all_threads, run_local_search(work));
    }
    const Work now = incumbent_.effort();
    account->credit +=
        static_cast<double>(value - incumbent_.best()->value) * static_cast<double>(now);
    account->clock += ticks(account, std::max(now - before, account->next / 4));
  }
}

Work PrimalHeuristics::due_local_search() const {
  if (!problem_.has_local_search() || !local_search_.due(incumbent_.effort())) return 0;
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
  if (leader.learns) return false;
  const bool first = beams_.spent == 0 && problem_.has_guide();
  const Work step = first ? weakly_bounded_step(leader, width_) : leader.cost(width_, 3 * width_);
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
    Plan open = plan_for_limit();
    if (hardware_.stopped()) return;
    std::erase_if(open.formulations, std::mem_fn(&Formulation::learns));
    if (!open.formulations.empty()) {
      const Formulation& next = open.formulations[beams_run_ % open.formulations.size()];
      run_beam(next, limit,
               {.beam = width_at_like_cost(next, leader, width_), .placement = rules.placement},
               hardware);
    }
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

void PrimalHeuristics::catch_up(const Proof& proof) {
  const Formulation& leader = proof.leader;
  earn_bonus(proof.target);
  if (is_far(proof)) {
    lead_while_far(proof);
    return;
  }
  while (guided_beam_is_due()) run_guided_beam(hardware_);
  run_due_local_search();
  while (beam_is_due(leader)) {
    run_next_beam(leader, proof.target.limit, hardware_,
                  [&] { return planner_.plan(Mode::kBounded, incumbent_.limit(), leader.name); });
    // As the only heuristic they catch up at once, since the proof's next stage may be long.
    if (problem_.has_local_search() || incumbent_.bound() > proof.target.limit) return;
  }
}

// A device's turns are few and long, so here a heuristic runs again until it has caught up.
PrimalHeuristics::Backlog PrimalHeuristics::backlog(const Proof& proof, Hardware& beside) {
  const Formulation& leader = proof.leader;
  const std::int64_t target = proof.target.limit;
  earn_bonus(proof.target);
  if (is_far(proof)) {
    lead_while_far(proof);
    return {};
  }
  while (guided_beam_is_due() && guided_.fills_device(hardware_)) run_guided_beam(hardware_);
  const Work guided = guided_beam_is_due() ? guided_account_.next : 0;
  const bool beams = beam_is_due(leader);
  const Plan open = beams && target < incumbent_.limit()
                        ? planner_.plan(Mode::kBounded, incumbent_.limit(), leader.name)
                        : Plan{};
  const auto planned = [open] { return Plan(open); };
  const bool wide = beam_fills_device(leader);
  if (beams && wide) run_next_beam(leader, target, hardware_, planned);
  const bool narrow = beams && !wide;
  return {due_local_search() * static_cast<Work>(hardware_.all_threads()) +
              (narrow ? beams_.next : 0) + guided,
          [=, this, &leader, &beside] {
            while (guided > 0 && guided_beam_is_due() && !guided_.fills_device(hardware_))
              run_guided_beam(beside);
            catch_up_local_search();
            while (narrow && !beam_fills_device(leader) && beam_is_due(leader))
              run_next_beam(leader, target, beside, planned);
          }};
}

}  // namespace stagewise::detail
