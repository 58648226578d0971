#include "host/families/one_machine/time_relaxation.hpp"

namespace stagewise::detail {
namespace {

constexpr std::int64_t kMostStates = 6'000'000;
constexpr Work kStateCost = 70;
constexpr Work kRoughSaving = 10;
constexpr int kTimesBetweenChecks = 256;

/// A job's multiplier starts as its own cost in the sequence, plus what its length costs those
/// after it.
Numbers guess_multipliers(const ShopTerms& terms, const Sequence& sequence, int unit_bits) {
  const JobCosts<std::int64_t> costs = terms.costs();
  Numbers end(terms.jobs);
  std::int64_t time = 0;
  for (const int job : sequence)
    end[job] = time = std::max(time, terms.release[job]) + terms.times.cells[job];
  Numbers guess(terms.jobs);
  std::int64_t slope = 0;
  for (const int job : reversed(sequence)) {
    const std::int64_t length = terms.times.cells[job];
    const std::int64_t own_slope =
        terms.penalty == Penalty::kUnit ? 0 : costs.of(job, end[job] + 1) - costs.of(job, end[job]);
    guess[job] = (costs.of(job, end[job]) + slope * length) * (std::int64_t{1} << unit_bits);
    slope = terms.has_release && end[job] - length == terms.release[job] ? 0 : slope + own_slope;
  }
  return guess;
}

/// A path has at most one state for each unit of time.
int unit_bits_for(const ShopTerms& terms) {
  return finer_unit_bits(terms.magnitude, 2 * (terms.horizon + terms.jobs));
}

}  // namespace

bool TimeRelaxation::applies(const ShopTerms& terms, std::size_t memory) {
  const std::int64_t most =
      std::min<std::int64_t>(kMostStates, static_cast<std::int64_t>(memory / 4 / kBytesForState));
  using namespace feature;
  return terms.sum &&
         terms.features.within(kRegularObjectives |
                               Features{kReleaseDates, kDeadlines, kPrecedences}) &&
         terms.horizon < most / terms.jobs && unit_bits_for(terms) >= 0;
}

TimeRelaxation::TimeRelaxation(const MachineTerms& terms, const Sequence& sequence)
    : terms_(terms),
      jobs_(machine_jobs<std::int64_t>(terms, terms.latest, tables_)),
      pairs_(pair_rule<std::int64_t>(terms, tables_)),
      apart_(terms.jobs, terms.jobs),
      unit_bits_(unit_bits_for(terms)),
      multipliers_(guess_multipliers(terms, sequence, unit_bits_), terms.magnitude << unit_bits_) {
  Numbers earliest = terms.duration();
  for (int job = 0; job < terms.jobs; ++job) {
    for (int other = 0; other < terms.jobs; ++other) {
      apart_(other, job) = job == other || terms.order.precedes(job, other) ||
                                   (terms.order.after(other) & terms.order.before(job)).any()
                               ? 1
                               : 0;
      if (terms.order.precedes(other, job)) earliest[job] += terms.duration()[other];
    }
    earliest[job] = std::max(earliest[job], terms.release[job] + terms.duration()[job]);
  }
  for (int time = 0; time <= terms.horizon; ++time) {
    for (int job = 0; job < terms.jobs; ++job) {
      if (time < earliest[job] || time > terms.latest[job]) continue;
      jobs_of_.push_back(job);
      ends_.push_back(time);
    }
  }
  index_states();
}

void TimeRelaxation::index_states() {
  const int count = size_of(jobs_of_);
  const auto start_of = [&](int state) { return ends_[state] - jobs_.duration[jobs_of_[state]]; };
  ending_.assign(terms_.horizon + 2, 0);
  starting_.assign(terms_.horizon + 2, 0);
  for (int state = 0; state < count; ++state) {
    ++ending_[ends_[state] + 1];
    ++starting_[start_of(state) + 1];
  }
  std::partial_sum(ending_.begin(), ending_.end(), ending_.begin());
  std::partial_sum(starting_.begin(), starting_.end(), starting_.begin());
  forward_ = backward_ = {Numbers(count), Numbers(count), Sequence(count), identity(count)};
  Sequence place = starting_;
  for (int state = 0; state < count; ++state) backward_.order[place[start_of(state)]++] = state;
}

// The machine was free by the first job's start at the latest. If swapping is better from then, it
// is also better from any earlier time.
inline bool TimeRelaxation::may_follow(int first, int second, std::int64_t first_end) const {
  return apart_(first, second) == 0 &&
         !pairs_.swap_is_better(jobs_, first, second, first_end - jobs_.duration[first]);
}

inline std::int64_t TimeRelaxation::own_cost(int state, const Numbers& multipliers) const {
  return jobs_.costs.of(jobs_of_[state], ends_[state]) * (std::int64_t{1} << unit_bits_) -
         multipliers[jobs_of_[state]];
}

void TimeRelaxation::sort_group(Pass& pass, int begin, int end) {
  sort_nearly_sorted(pass.order.data() + begin, pass.order.data() + end, pass.through.data());
}

/// The same recurrence with no rule for neighbours but that they differ. That needs only the two
/// best paths to each time, and brings the multipliers close for a tenth of the work.
std::int64_t TimeRelaxation::pass_quickly(const Numbers& multipliers, Sequence& visits) const {
  struct Path {
    std::int64_t value = kInfinity;
    int job = -1;
    int previous = 0;  ///< In `paths`.
  };
  const JobCosts<std::int64_t> costs = jobs_.costs;
  std::vector<Path> paths(2 * (terms_.horizon + 1));
  Sequence best_until(terms_.horizon + 1);
  paths[0].value = 0;
  int best = 1;
  for (int time = 1; time <= terms_.horizon; ++time) {
    Path first;
    Path second;
    for (int state = ending_[time]; state < ending_[time + 1]; ++state) {
      const int job = jobs_of_[state];
      const auto start = static_cast<int>(time - jobs_.duration[job]);
      const int previous =
          start == jobs_.release[job]
              ? best_until[start]
              : 2 * start + (paths[2 * static_cast<std::size_t>(start)].job == job ? 1 : 0);
      const Path path{paths[previous].value +
                          costs.of(job, time) * (std::int64_t{1} << unit_bits_) - multipliers[job],
                      job, previous};
      if (path.value >= second.value || path.value > kInfinity / 2) continue;
      second = path;
      if (second.value < first.value) std::swap(first, second);
    }
    const int here = 2 * time;
    paths[here] = first;
    paths[here + 1] = second;
    best_until[time] =
        first.value < paths[best_until[time - 1]].value ? here : best_until[time - 1];
    if (time >= terms_.least_makespan && first.value < paths[best].value) best = here;
  }
  for (int index = best; index > 1; index = paths[index].previous) ++visits[paths[index].job];
  return paths[best].value;
}

/// A job starts when the one before it ends, or at its release date after anything earlier. Returns
/// the last state of the best path, or -1.
int TimeRelaxation::pass_forward(const Numbers& multipliers, const Stop& stop) {
  Sequence best_until(terms_.horizon + 1, -1);
  const auto value_of = [&](int state) { return state < 0 ? kNoPath : forward_.through[state]; };
  int best = -1;
  for (int time = 1; time <= terms_.horizon; ++time) {
    if (time % kTimesBetweenChecks == 0 && stop.requested()) return -1;
    for (int state = ending_[time]; state < ending_[time + 1]; ++state) {
      const int job = jobs_of_[state];
      const auto start = static_cast<int>(time - jobs_.duration[job]);
      int before = -1;
      for (int index = ending_[start]; index < ending_[start + 1] && before < 0; ++index) {
        if (may_follow(jobs_of_[forward_.order[index]], job, start)) before = forward_.order[index];
      }
      std::int64_t beyond = value_of(before);
      if (start == jobs_.release[job]) {
        if (start > 0 && value_of(best_until[start - 1]) < beyond)
          beyond = value_of(before = best_until[start - 1]);
        if (beyond >= 0) std::tie(beyond, before) = std::pair(0, -1);
      }
      forward_.neighbour[state] = before;
      forward_.beyond[state] = beyond;
      forward_.through[state] = beyond == kNoPath ? kNoPath : beyond + own_cost(state, multipliers);
    }
    sort_group(forward_, ending_[time], ending_[time + 1]);
    const int now = ending_[time] < ending_[time + 1] ? forward_.order[ending_[time]] : -1;
    best_until[time] = value_of(now) < value_of(best_until[time - 1]) ? now : best_until[time - 1];
    if (time >= terms_.least_makespan && value_of(now) < value_of(best)) best = now;
  }
  return best;
}

void TimeRelaxation::pass_backward(const Numbers& multipliers, const Stop& stop) {
  std::int64_t after_idling = kNoPath;
  for (auto time = static_cast<int>(terms_.horizon); time >= 0; --time) {
    if (time % kTimesBetweenChecks == 0 && stop.requested()) return;
    sort_group(backward_, starting_[time], starting_[time + 1]);
    for (int state = ending_[time]; state < ending_[time + 1]; ++state) {
      std::int64_t beyond = std::min(after_idling, time >= terms_.least_makespan ? 0 : kNoPath);
      for (int index = starting_[time];
           index < starting_[time + 1] && backward_.through[backward_.order[index]] < beyond;
           ++index) {
        if (may_follow(jobs_of_[state], jobs_of_[backward_.order[index]], time))
          beyond = backward_.through[backward_.order[index]];
      }
      backward_.beyond[state] = beyond;
      backward_.through[state] =
          beyond == kNoPath ? kNoPath : beyond + own_cost(state, multipliers);
    }
    for (int index = starting_[time]; terms_.has_release && index < starting_[time + 1]; ++index) {
      const int state = backward_.order[index];
      if (jobs_.release[jobs_of_[state]] == time)
        after_idling = std::min(after_idling, backward_.through[state]);
    }
  }
}

void TimeRelaxation::eliminate(std::int64_t limit, const HostContext& host) {
  tabulated_ = multipliers_.best();
  host.threads.run(2, [&](std::size_t direction, int) {
    if (direction == 0) {
      pass_forward(tabulated_, host.stop);
    } else {
      pass_backward(tabulated_, host.stop);
    }
  });
  if (host.stop.requested()) return;
  const std::int64_t allowed = limit * (std::int64_t{1} << unit_bits_) - sum_of(tabulated_);
  Sequence kept;
  for (int state = 0; state < size_of(jobs_of_); ++state) {
    if (forward_.through[state] != kNoPath &&
        backward_.beyond[state] <= allowed - forward_.through[state])
      kept.push_back(state);
  }
  if (kept.size() * 10 > jobs_of_.size() * 9) return;
  const auto keep = [&](auto list) {
    for (std::size_t index = 0; index < kept.size(); ++index) list[index] = list[kept[index]];
    list.resize(kept.size());
    return list;
  };
  jobs_of_ = keep(jobs_of_);
  ends_ = keep(ends_);
  Numbers before = keep(forward_.beyond);
  Numbers after = keep(backward_.beyond);
  index_states();
  forward_.beyond = std::move(before);
  backward_.beyond = std::move(after);
}

Work TimeRelaxation::tighten(std::int64_t limit, Work effort, const HostContext& host) {
  constexpr int kStepsBetweenEliminations = 25;
  const std::int64_t target = (limit + 1) * (std::int64_t{1} << unit_bits_);
  const auto pass_cost = [&] { return kStateCost * size_of(jobs_of_) + 10 * terms_.horizon; };
  Work work = 0;
  const auto goes_on = [&] {
    return work == 0 || (bound() <= limit && work < effort && !host.stop.requested());
  };
  while (goes_on() && (rough_ || !multipliers_.converged())) {
    const Numbers& trial = multipliers_.trial();
    Sequence visits(terms_.jobs);
    std::int64_t value = kInfinity;
    if (rough_) {
      value = pass_quickly(trial, visits);
    } else if (const int last = pass_forward(trial, host.stop); last >= 0) {
      value = forward_.through[last];
      for (int state = last; state >= 0; state = forward_.neighbour[state])
        ++visits[jobs_of_[state]];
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

Numbers TimeRelaxation::table(bool backward) const {
  Matrix table(static_cast<int>(terms_.horizon) + 1, terms_.jobs, kNoPath);
  for (int state = 0; state < size_of(jobs_of_); ++state)
    table(ends_[state], jobs_of_[state]) = (backward ? forward_ : backward_).beyond[state];
  return std::move(table.cells);
}

}  // namespace stagewise::detail
