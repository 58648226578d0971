#include "host/problems/machines/bound/time_relaxation.hpp"

namespace stagewise::detail {
namespace {

constexpr std::int64_t kMostStates = 6'000'000;
/// States for each pair of jobs: up to which the first grid is exact, and on a rounded one.
constexpr std::int64_t kExactStates = 200;
constexpr std::int64_t kRoundedStates = 80;
/// A grid is refined by this factor, once the solve has taken as long as so many passes over it.
constexpr std::int64_t kRefinement = 8;
constexpr Work kPassesBeforeRefining = 50;
constexpr Work kStateCost = 70;
constexpr Work kRoughSaving = 10;
constexpr int kSlotsBetweenChecks = 256;
constexpr int kStatesBetweenChecks = 100'000;

/// A job's multiplier starts as its own cost in the sequence, plus what its length costs those
/// after it.
Numbers guess_multipliers(const ShopTerms& terms, const Sequence& sequence, int unit_bits) {
  const Delays delays(terms, sequence);
  Numbers guess(terms.jobs);
  for (int job = 0; job < terms.jobs; ++job) {
    guess[job] = to_fine(
        terms.costs().of(job, delays.end[job]) + delays.later_slope[job] * terms.times.cells[job],
        unit_bits);
  }
  return guess;
}

}  // namespace

std::optional<TimeGrid> TimeRelaxation::grid_for(const ShopTerms& terms, Work budget,
                                                 std::size_t memory) {
  using namespace feature;
  if (!terms.sum ||
      !terms.features.within(kRegularObjectives |
                             Features{kReleaseDates, kDeadlines, kPrecedences, kZeroDurations}))
    return std::nullopt;
  const std::int64_t most =
      std::min(kMostStates, static_cast<std::int64_t>(memory / 4 / kBytesForState));
  std::int64_t pairs = std::int64_t{terms.jobs} * terms.jobs;
  while (pairs < most &&
         pairs * kRefinement * kRoundedStates * kStateCost * kPassesBeforeRefining <= budget)
    pairs *= kRefinement;
  std::optional<TimeGrid> grid = TimeGrid::within(terms, std::min(most, pairs * kExactStates));
  return grid && grid->is_rounded()
             ? TimeGrid::within(terms, std::min(most, pairs * kRoundedStates))
             : grid;
}

// A path has at most one state for each slot.
TimeRelaxation::TimeRelaxation(const MachineTerms& terms, TimeGrid grid, const Sequence& sequence,
                               const Stop& stop)
    : terms_(terms),
      grid_(std::move(grid)),
      costs_(terms_.costs()),
      least_last_slot_(grid_.slot_of(terms.least_makespan + grid_.all_padding)),
      apart_(terms.jobs, terms.jobs),
      magnitude_(terms.magnitude +
                 4 * sum_of(terms.weight) * (grid_.most_fraction + grid_.all_padding)),
      unit_bits_(finer_unit_bits(magnitude_, 2 * (std::int64_t{grid_.last_slot} + terms.jobs))),
      multipliers_(guess_multipliers(terms, sequence, unit_bits_),
                   to_fine(magnitude_, unit_bits_)) {
  grid_.follow(terms, sequence);
  Numbers earliest = terms.duration();
  for (int job = 0; job < terms.jobs; ++job) {
    for (int other = 0; other < terms.jobs; ++other) {
      if (job == other || terms.order.precedes(job, other) ||
          (terms.order.after(other) & terms.order.before(job)).any())
        apart_(other, job) = 1;
      if (terms.order.precedes(other, job)) earliest[job] += terms.duration()[other];
    }
    earliest[job] = std::max(earliest[job], terms.release[job] + terms.duration()[job]);
  }
  list_states(earliest, stop);
  index_states(stop);
}

void TimeRelaxation::list_states(const Numbers& earliest, const Stop& stop) {
  std::vector<std::pair<int, int>> spans;
  for (int job = 0; job < terms_.jobs; ++job) {
    const std::int64_t padded = terms_.duration()[job] + grid_.padding[job];
    spans.emplace_back(job, grid_.slot_of(padded));
    if (padded % grid_.slot_length != 0) spans.emplace_back(job, grid_.slot_of(padded) + 1);
  }
  states_.reserve(grid_.states);
  for (int end = 1; end <= grid_.last_slot; ++end) {
    if (size_of(states_) > kStatesBetweenChecks && stop.requested()) return;
    for (const auto& [job, slots] : spans) {
      if (slots > end) continue;
      if (const auto cost =
              grid_.cost(terms_, job, end - slots, end, earliest[job], terms_.latest[job]))
        states_.push_back({job, end - slots, end, to_fine(*cost, unit_bits_)});
    }
  }
}

void TimeRelaxation::index_states(const Stop& stop) {
  indexed_ = false;
  const int count = size_of(states_);
  ending_.assign(grid_.last_slot + 2, 0);
  starting_.assign(grid_.last_slot + 2, 0);
  for (const State& state : states_) {
    ++ending_[state.end + 1];
    ++starting_[state.start + 1];
  }
  std::partial_sum(ending_.begin(), ending_.end(), ending_.begin());
  std::partial_sum(starting_.begin(), starting_.end(), starting_.begin());
  for (Pass* pass : {&forward_, &backward_}) {
    if (count > kStatesBetweenChecks && stop.requested()) return;
    *pass = {Numbers(count), Numbers(count), Sequence(count), identity(count)};
  }
  indexed_ = true;
  Sequence place = starting_;
  for (int state = 0; state < count; ++state)
    backward_.order[place[states_[state].start]++] = state;
}

// Applies `PairRule` to every moment at which the first job may have started. What a job loses by
// going second rises with that moment, unless it only counts as tardy.
inline bool TimeRelaxation::may_follow(const State& first, int second) const {
  if (apart_(first.job, second) != 0) return false;
  const std::int64_t soonest =
      std::max<std::int64_t>(first.start * grid_.slot_length - grid_.all_padding, 0);
  const std::int64_t latest = first.start * grid_.slot_length + grid_.most_fraction;
  const std::int64_t own = terms_.duration()[first.job];
  const std::int64_t other = terms_.duration()[second];
  if (terms_.release[second] > soonest || latest + own + other > terms_.deadline[first.job])
    return true;
  const bool counts = costs_.penalty == Penalty::kUnit;
  const std::int64_t gain = costs_.of(second, soonest + own + other) -
                            costs_.of(second, (counts ? latest : soonest) + other);
  const std::int64_t loss = costs_.of(first.job, latest + own + other) -
                            costs_.of(first.job, (counts ? soonest : latest) + own);
  return gain <= loss || terms_.given.precedes(first.job, second);
}

// A job that follows idle time starts at its release date, after any of the padding.
inline std::int64_t TimeRelaxation::after_idling(const State& state) const {
  const std::int64_t release = terms_.release[state.job];
  const std::int64_t fraction = release - state.start * grid_.slot_length;
  if (fraction < (release > 0 ? -grid_.all_padding : 0) || fraction > grid_.most_fraction)
    return kNoPath;
  return to_fine(grid_.slope[state.start] * fraction, unit_bits_);
}

void TimeRelaxation::sort_group(Pass& pass, int begin, int end) {
  sort_nearly_sorted(pass.order.data() + begin, pass.order.data() + end, pass.through.data());
}

/// The recurrence of `pass_forward` with no rule for neighbours but that they differ. That needs
/// only the two best paths to each slot, and brings the multipliers close for a tenth of the work.
std::int64_t TimeRelaxation::pass_quickly(const Numbers& multipliers, Sequence& visits) const {
  struct Path {
    std::int64_t value = kInfinity;
    int job = -1;
    int previous = 0;  ///< In `paths`.
  };
  std::vector<Path> paths(2 * static_cast<std::size_t>(grid_.last_slot + 1));
  std::vector<Path> idle(grid_.last_slot + 1);
  idle[0].value = 0;
  Path best;
  for (int slot = 1; slot <= grid_.last_slot; ++slot) {
    Path first;
    Path second;
    for (int index = ending_[slot]; index < ending_[slot + 1]; ++index) {
      const State& state = states_[index];
      const int previous =
          2 * state.start +
          (paths[2 * static_cast<std::size_t>(state.start)].job == state.job ? 1 : 0);
      Path path{paths[previous].value, state.job, previous};
      if (const std::int64_t entry = after_idling(state); entry != kNoPath) {
        const Path& before = idle[std::max(state.start - 1, 0)];
        if (before.value + entry < path.value)
          path = {before.value + entry, state.job, before.previous};
      }
      path.value += state.cost - multipliers[state.job];
      if (path.value >= second.value || path.value > kInfinity / 2) continue;
      second = path;
      if (second.value < first.value) std::swap(first, second);
    }
    const int here = 2 * slot;
    paths[here] = first;
    paths[here + 1] = second;
    const Path ended{first.job < 0 ? kInfinity : first.value + before_idling(slot), -1, here};
    idle[slot] = ended.value < idle[slot - 1].value ? ended : idle[slot - 1];
    if (slot >= least_last_slot_ && ended.value < best.value) best = ended;
  }
  for (int index = best.previous; index > 1; index = paths[index].previous)
    ++visits[paths[index].job];
  return best.value;
}

/// A job starts when the one before it ends, or at its release date after anything earlier. Returns
/// the last state of the best path, or -1.
int TimeRelaxation::pass_forward(const Numbers& multipliers, const Stop& stop) {
  std::vector<std::pair<std::int64_t, int>> idle(grid_.last_slot + 1, {0, -1});
  std::pair<std::int64_t, int> best{kNoPath, -1};
  for (int slot = 1; slot <= grid_.last_slot; ++slot) {
    if (slot % kSlotsBetweenChecks == 0 && stop.requested()) return -1;
    for (int index = ending_[slot]; index < ending_[slot + 1]; ++index) {
      const State& state = states_[index];
      int before = -1;
      for (int rank = ending_[state.start]; rank < ending_[state.start + 1] && before < 0; ++rank) {
        if (may_follow(states_[forward_.order[rank]], state.job)) before = forward_.order[rank];
      }
      std::int64_t beyond = before < 0 ? kNoPath : forward_.through[before];
      if (const std::int64_t entry = after_idling(state); entry != kNoPath) {
        const auto [value, last] = idle[std::max(state.start - 1, 0)];
        if (value + entry < beyond) std::tie(beyond, before) = std::pair(value + entry, last);
      }
      forward_.neighbour[index] = before;
      forward_.beyond[index] = beyond;
      forward_.through[index] =
          beyond == kNoPath ? kNoPath : beyond + state.cost - multipliers[state.job];
    }
    sort_group(forward_, ending_[slot], ending_[slot + 1]);
    idle[slot] = idle[slot - 1];
    if (ending_[slot] == ending_[slot + 1]) continue;
    const int now = forward_.order[ending_[slot]];
    if (forward_.through[now] == kNoPath) continue;
    const std::pair ended{forward_.through[now] + before_idling(slot), now};
    idle[slot] = std::min(idle[slot], ended);
    if (slot >= least_last_slot_) best = std::min(best, ended);
  }
  return best.second;
}

void TimeRelaxation::pass_backward(const Numbers& multipliers, const Stop& stop) {
  std::int64_t resumed = kNoPath;
  for (int slot = grid_.last_slot; slot >= 0; --slot) {
    if (slot % kSlotsBetweenChecks == 0 && stop.requested()) return;
    sort_group(backward_, starting_[slot], starting_[slot + 1]);
    std::int64_t if_idle = std::min(resumed, slot >= least_last_slot_ ? 0 : kNoPath);
    if (if_idle != kNoPath) if_idle += before_idling(slot);
    for (int index = ending_[slot]; index < ending_[slot + 1]; ++index) {
      const State& state = states_[index];
      std::int64_t beyond = if_idle;
      for (int rank = starting_[slot];
           rank < starting_[slot + 1] && backward_.through[backward_.order[rank]] < beyond;
           ++rank) {
        if (may_follow(state, states_[backward_.order[rank]].job))
          beyond = backward_.through[backward_.order[rank]];
      }
      backward_.beyond[index] = beyond;
      backward_.through[index] =
          beyond == kNoPath ? kNoPath : beyond + state.cost - multipliers[state.job];
    }
    for (int rank = starting_[slot]; terms_.has_release && rank < starting_[slot + 1]; ++rank) {
      const int index = backward_.order[rank];
      const std::int64_t entry = after_idling(states_[index]);
      if (entry != kNoPath && backward_.through[index] != kNoPath)
        resumed = std::min(resumed, entry + backward_.through[index]);
    }
  }
}

void TimeRelaxation::eliminate(std::int64_t limit, const HostContext& host) {
  if (host.stop.requested()) return;
  tabulated_ = multipliers_.best();
  host.threads.run(2, [&](std::size_t direction, int) {
    if (direction == 0) {
      pass_forward(tabulated_, host.stop);
    } else {
      pass_backward(tabulated_, host.stop);
    }
  });
  if (host.stop.requested()) return;
  const std::int64_t allowed = to_fine(limit, unit_bits_) - sum_of(tabulated_);
  Sequence kept;
  for (int state = 0; state < size_of(states_); ++state) {
    if (forward_.through[state] != kNoPath &&
        backward_.beyond[state] <= allowed - forward_.through[state])
      kept.push_back(state);
  }
  if (kept.size() * 10 > states_.size() * 9) return;
  const auto keep = [&](auto list) {
    for (std::size_t index = 0; index < kept.size(); ++index) list[index] = list[kept[index]];
    list.resize(kept.size());
    return list;
  };
  states_ = keep(std::move(states_));
  Numbers before = keep(std::move(forward_.beyond));
  Numbers after = keep(std::move(backward_.beyond));
  index_states(host.stop);
  forward_.beyond = std::move(before);
  backward_.beyond = std::move(after);
}

Work TimeRelaxation::tighten(std::int64_t limit, Work budget, const HostContext& host) {
  constexpr int kStepsBetweenEliminations = 25;
  const std::int64_t target = to_fine_up(limit + 1, unit_bits_);
  const auto pass_cost = [&] { return kStateCost * size_of(states_) + Work{10} * grid_.last_slot; };
  Work work = 0;
  const auto goes_on = [&] {
    return indexed_ && (work == 0 || (bound() <= limit && work < budget && !host.stop.requested()));
  };
  while (goes_on() && (rough_ || !multipliers_.converged())) {
    const Numbers& trial = multipliers_.trial();
    Sequence visits(terms_.jobs);
    std::int64_t value = kInfinity;
    if (rough_) {
      value = pass_quickly(trial, visits);
    } else if (const int last = pass_forward(trial, host.stop); last >= 0) {
      value = forward_.through[last] + before_idling(states_[last].end);
      for (int state = last; state >= 0; state = forward_.neighbour[state])
        ++visits[states_[state].job];
    }
    if (!rough_ && host.stop.requested()) break;
    multipliers_.update(std::min(target, value + sum_of(trial)), visits, target);
    work += pass_cost() / (rough_ ? kRoughSaving : 1) + 1;
    if (++steps_ % (kStepsBetweenEliminations * (rough_ ? kRoughSaving : 1)) == 0)
      eliminate(limit, host);
    if (rough_ && multipliers_.converged(10)) {
      rough_ = false;
      multipliers_.restart();
      eliminate(limit, host);
    }
  }
  eliminate(limit, host);
  return work + 3 * pass_cost();
}

TimeBound TimeRelaxation::view(bool backward, TableStore& tables) const {
  Matrix rest(grid_.last_slot + 1, terms_.jobs, kNoPath);
  for (int index = 0; index < size_of(states_); ++index) {
    const State& state = states_[index];
    std::int64_t& least = rest(backward ? state.start : state.end, state.job);
    least = std::min(least, (backward ? forward_ : backward_).beyond[index]);
  }
  return {tables.keep(std::move(rest.cells)),
          tables.keep(tabulated_),
          tables.keep(grid_.is_plain() ? Numbers{} : grid_.padding),
          tables.keep(grid_.is_plain() ? Numbers{} : grid_.slope),
          grid_.all_padding,
          grid_.slot_length,
          unit_bits_};
}

}  // namespace stagewise::detail
