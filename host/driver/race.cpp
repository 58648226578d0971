#include "host/driver/race.hpp"

namespace stagewise::detail {
namespace {

constexpr Work kShortestTurn = kMillisecond / 8;

/// Each turn waits for the device, so its turns start longer and grow faster.
constexpr Work kShortestDeviceTurn = 2 * kMillisecond;

/// A rival's share of a probe is at least this, and the leader may overrun by this much unrivalled.
constexpr Work kLeastProbe = 20 * kMillisecond;

Work scaled(Work work, Work numerator, Work denominator) {
  if (numerator == denominator) return work;
  const double ratio = static_cast<double>(numerator) / static_cast<double>(denominator + 1);
  return static_cast<Work>(std::min(static_cast<double>(work) * ratio, 1e18));
}

}  // namespace

Race::Race(const Plan& plan, const Ladder::Rung& rung, const std::string& leader,
           std::optional<Checkpoint> saved, Hardware& hardware, Ledger& ledger, Scouts& scouts)
    : rung_(rung), hardware_(hardware), ledger_(ledger), scouts_(scouts) {
  for (const Formulation& formulation : plan.formulations) {
    entrants_.insert(formulation.name == leader ? entrants_.begin() : entrants_.end(),
                     {&formulation, nullptr, {}});
  }
  const bool resumed = saved && entrants_.front().formulation->name == leader;
  if (resumed) entrants_.resize(1);
  start(entrants_.front(), resumed ? std::move(saved->open) : std::vector{Frontier::root()});
}

void Race::start(Entrant& entrant, std::vector<Frontier> open) {
  const bool leads = &entrant == &entrants_.front();
  Hardware* const beside = !leads && rung_.probe ? hardware_.beside() : nullptr;
  entrant.beside = beside != nullptr;
  entrant.search = std::make_unique<Search>(
      *entrant.formulation,
      WalkRules{.plain = hardware_.settings().plain,
                .placement = leads ? Placement::kAsAsked : Placement::kWhereFaster},
      Harvest{.limit = rung_.target, .best = {}}, entrant.beside ? *beside : hardware_,
      std::move(open));
  // The ladder's estimates are rough, so one far above all the work so far is not believed.
  if (leads) entrant.search->forecast = std::min(rung_.expected, 3 * ledger_.work());
}

bool Race::is_open() const {
  return !is_won() && ledger_.bound() <= std::min(rung_.target, ledger_.goal()) &&
         entrants_.front().done.work < rung_.allowance;
}

/// On a probe all have equal shares at first. Rivals fall to a small share of the time as the work
/// grows, since the leader won the last race.
Race::Entrant* Race::due_rival() {
  const Tally& lead = entrants_.front().done;
  const Work allowed = std::max(4 * rung_.expected, kLeastProbe);
  const Work overrun = std::max<Work>(0, lead.work - allowed);
  // A longer probe on the host would hold a device up for far more than it could save.
  const Work equal = !rung_.probe ? 0 : hardware_.device_is_open() ? kLeastProbe : allowed;
  const Work due = std::min(lead.work, equal) + scaled(overrun / 8, lead.effort(), lead.work);
  const auto rival = std::min_element(
      entrants_.begin() + 1, entrants_.end(),
      [](const Entrant& one, const Entrant& other) { return one.committed() < other.committed(); });
  if (rival == entrants_.end() || rival->committed() >= due) return nullptr;
  if (rival->search == nullptr) start(*rival, {Frontier::root()});
  return &*rival;
}

void Race::advance(Entrant& entrant, Work least_effort, const std::function<void()>& meanwhile) {
  const Tally& done = entrant.done;
  Work quota = std::clamp(done.work / 4, kShortestTurn, kLongestTurn);
  if (hardware_.device_is_open() && &entrant == &entrants_.front()) {
    const auto lanes = static_cast<Work>(hardware_.lanes());
    const Work longest = scaled(kLongestTurn * lanes, done.work, done.effort());
    quota = std::max({kShortestDeviceTurn, std::min(done.work / 2, longest),
                      scaled(least_effort, done.work, done.effort())});
    quota = std::min(quota, rung_.allowance - done.work);
  }
  entrant.done.add(ledger_.advance(*entrant.search, quota, meanwhile));
  out_of_memory_ |= entrant.search->out_of_memory();
  if (entrant.search->finished() && (!is_won() || done.work < winner_->done.work))
    winner_ = &entrant;
}

/// Stops at a rival that is not beside the device, and where none could beat the winner any more.
void Race::run_probes() {
  for (Entrant* rival = nullptr; !out_of_memory_ && !hardware_.stopped(); advance(*rival)) {
    rival = due_rival();
    if (rival == nullptr || !rival->beside || rival->search->finished() || ledger_.reached_goal() ||
        (is_won() && rival->committed() >= work()))
      return;
  }
}

bool Race::take_turn() {
  Entrant& leader = entrants_.front();
  const bool scouting = !hardware_.settings().plain;
  Hardware* const host = scouting ? hardware_.beside() : nullptr;
  Entrant* const rival = due_rival();
  if (host == nullptr || (rival != nullptr && !rival->beside)) {
    advance(rival != nullptr ? *rival : leader);
    if (host == nullptr && scouting && !is_won() && !out_of_memory_ && !hardware_.stopped())
      scouts_.catch_up(*leader.formulation, rung_.target);
    return !out_of_memory_;
  }
  const Scouts::Errand errand = scouts_.errand(*leader.formulation, rung_.target, *host);
  if (errand.work == 0 && rival == nullptr) {
    advance(leader);
  } else {
    advance(leader, errand.work, [&] {
      errand.run();
      run_probes();
    });
  }
  // A device's turns are long, so the probes have yet to show whether they needed less work.
  if (is_won() && rung_.probe) run_probes();
  return !out_of_memory_;
}

}  // namespace stagewise::detail
