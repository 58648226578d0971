#include "host/driver/race.hpp"

namespace stagewise::detail {
namespace {

Work scaled(Work work, Work numerator, Work denominator) {
  if (numerator == denominator) return work;
  const double ratio = static_cast<double>(numerator) / static_cast<double>(denominator + 1);
  return static_cast<Work>(std::min(static_cast<double>(work) * ratio, 1e18));
}

}  // namespace

Race::Race(const Plan& plan, const Target& target, const std::string& leader,
           std::optional<Checkpoint> saved, Hardware& hardware, Incumbent& incumbent,
           PrimalHeuristics& heuristics)
    : target_(target),
      first_bound_(incumbent.bound()),
      plan_can_improve_(plan.own_limit && plan.can_improve),
      hardware_(hardware),
      incumbent_(incumbent),
      heuristics_(heuristics) {
  for (const Formulation& formulation : plan.formulations) {
    if (!formulation.races) continue;
    entrants_.insert(formulation.name == leader ? entrants_.begin() : entrants_.end(),
                     {&formulation, nullptr, {}});
  }
  const bool resumed = saved && entrants_.front().formulation->name == leader;
  if (resumed) entrants_.resize(1);
  start(entrants_.front(), resumed ? std::move(saved->open) : std::vector{Frontier::root()});
}

void Race::start(Entrant& entrant, std::vector<Frontier> open) {
  const bool leads = &entrant == &entrants_.front();
  Hardware* const beside = !leads && target_.probe ? hardware_.beside() : nullptr;
  entrant.beside = beside != nullptr;
  entrant.search = std::make_unique<Search>(
      *entrant.formulation,
      SearchRules{.plain = hardware_.settings().plain,
                  .placement = leads ? Placement::kAsAsked : Placement::kWhereFaster},
      SolutionPool{.limit = target_.limit, .best = {}}, entrant.beside ? *beside : hardware_,
      std::move(open));
  if (leads)
    entrant.search->forecast =
        std::min(target_.expected, kRaceTuning.most_forecast * incumbent_.work());
}

PrimalHeuristics::Proof Race::proof() const {
  const Entrant& leader = entrants_.front();
  return {*leader.formulation, target_, first_bound_, leader.search->coming_work()};
}

// Where guided beams or a better plan can use the time, a stage that would overrun the allowance is
// not started.
bool Race::is_open() const {
  const bool has_other_use = heuristics_.have_guide() || plan_can_improve_;
  const Work coming = has_other_use && !is_won() ? leading_search().coming_work() : 0;
  return !is_won() && incumbent_.bound() <= std::min(target_.limit, incumbent_.goal()) &&
         entrants_.front().done.work + coming < target_.allowance;
}

/// The rival that has had the least work, if that is below its share. In a probe all have equal
/// shares at first. Beyond that rivals get only a small one, since the leader won the last race.
Race::Entrant* Race::due_rival() {
  const SearchStatistics& lead = entrants_.front().done;
  const Work allowed = std::max(kRaceTuning.tolerance * target_.expected, kRaceTuning.least_probe);
  const Work overrun = std::max<Work>(0, lead.work - allowed);
  // A longer probe on the host would hold a device up for far more than it could save.
  const Work equal = !target_.probe               ? 0
                     : hardware_.device_is_open() ? kRaceTuning.least_probe
                                                  : allowed;
  const Work due = std::min(lead.work, equal) +
                   scaled(overrun / kRaceTuning.overrun_divisor, lead.effort(), lead.work);
  const auto rival = std::min_element(
      entrants_.begin() + 1, entrants_.end(),
      [](const Entrant& one, const Entrant& other) { return one.committed() < other.committed(); });
  if (rival == entrants_.end() || rival->committed() >= due) return nullptr;
  if (rival->search == nullptr) start(*rival, {Frontier::root()});
  return &*rival;
}

void Race::advance(Entrant& entrant, Work least_effort, const std::function<void()>& meanwhile) {
  const SearchStatistics& done = entrant.done;
  Work quota = std::clamp(done.work / 4, kRaceTuning.shortest_turn, kRaceTuning.longest_turn);
  if (hardware_.device_is_open() && &entrant == &entrants_.front()) {
    const auto all_threads = static_cast<Work>(hardware_.all_threads());
    const Work longest = scaled(kRaceTuning.longest_turn * all_threads, done.work, done.effort());
    quota = std::max({kRaceTuning.shortest_device_turn, std::min(done.work / 2, longest),
                      scaled(least_effort, done.work, done.effort())});
    quota = std::min(quota, target_.allowance - done.work);
  }
  entrant.done.add(incumbent_.advance(*entrant.search, quota, meanwhile));
  out_of_memory_ |= entrant.search->out_of_memory();
  if (entrant.search->finished() && (!is_won() || done.work < winner_->done.work))
    winner_ = &entrant;
}

/// Gives the rivals on the host their shares, until none could still need less work than the
/// winner.
void Race::run_probes() {
  for (Entrant* rival = nullptr; !out_of_memory_ && !hardware_.stopped(); advance(*rival)) {
    rival = due_rival();
    if (rival == nullptr || !rival->beside || rival->search->finished() ||
        incumbent_.reached_goal() || (is_won() && rival->committed() >= work()))
      return;
  }
}

bool Race::take_turn() {
  Entrant& leader = entrants_.front();
  const bool with_heuristics = !hardware_.settings().plain;
  Hardware* const beside = with_heuristics ? hardware_.beside() : nullptr;
  Entrant* const rival = due_rival();
  if (beside == nullptr || (rival != nullptr && !rival->beside)) {
    advance(rival != nullptr ? *rival : leader);
    if (beside == nullptr && with_heuristics && !is_won() && !out_of_memory_ &&
        !hardware_.stopped())
      heuristics_.catch_up(proof());
    return !out_of_memory_;
  }
  const PrimalHeuristics::Backlog backlog = heuristics_.backlog(proof(), *beside);
  if (backlog.work == 0 && rival == nullptr) {
    advance(leader);
  } else {
    advance(leader, backlog.work, [&] {
      backlog.run();
      run_probes();
    });
  }
  // A device's turns are long, so the probes have yet to show whether they needed less work.
  if (is_won() && target_.probe) run_probes();
  return !out_of_memory_;
}

void Race::log(bool stopped) const {
  const Found* const best = incumbent_.best();
  const bool met = best != nullptr && best->value <= target_.limit;
  const bool settled = incumbent_.bound() > std::min(target_.limit, incumbent_.goal());
  for (const Entrant& entrant : entrants_) {
    if (entrant.search == nullptr) continue;
    std::string_view outcome = settled ? "overtaken" : stopped ? "stopped" : "given-up";
    if (&entrant == winner_) outcome = met ? "solved" : "refuted";
    incumbent_.log(&entrant == &entrants_.front() ? "proof" : "probe", target_.limit,
                   entrant.formulation->name, entrant.done, outcome);
  }
}

}  // namespace stagewise::detail
