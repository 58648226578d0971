#include "host/families/one_machine/machine_terms.hpp"

#include "kernels/models/disjunctive.hpp"

namespace stagewise::detail {
namespace {

std::int64_t work_of(const ItemSet& jobs, const Numbers& duration) {
  std::int64_t work = 0;
  for_each_item(jobs, [&](int job) { work += duration[job]; });
  return work;
}

}  // namespace

MachineTerms::MachineTerms(const ShopTerms& terms, const Precedences& pairs)
    : ShopTerms(terms),
      given(jobs, pairs),
      order(given),
      latest(deadline),
      has_given(!pairs.empty()) {}

// Emmons's rules in Lenstra's weighted form (his corollaries 11.1 to 11.3). Each holds given the
// pairs found before it, so they are added one at a time and closed at once. Under the user's own
// precedences an exchange may be infeasible, and the rules fail.
void MachineTerms::add_dominant_precedences() {
  using namespace feature;
  if (!sum ||
      !features.within({kSummedCosts, kDueDates, kWeights, kTardiness, kDeadlines, kZeroDurations}))
    return;
  const Numbers& length = duration();
  // A set of predecessors only grows, so its size tells whether its work is still known.
  std::vector<std::pair<std::size_t, std::int64_t>> known(jobs);
  const auto work_before = [&](int job) {
    const std::size_t count = order.before(job).count();
    if (known[job].first != count) known[job] = {count, work_of(order.before(job), length)};
    return known[job].second;
  };
  for (bool changed = true; std::exchange(changed, false);) {
    for (int first = 0; first < jobs; ++first) {
      const std::int64_t last_end = horizon - work_of(order.after(first), length);
      for (int second = 0; second < jobs; ++second) {
        if (first == second || order.precedes(first, second) || order.precedes(second, first))
          continue;
        const bool tardy = penalty == Penalty::kTardy;
        const bool heavier = weight[first] >= weight[second];
        // Exchanging the two delays nothing between them, and `first` gains at least what `second`
        // loses.
        const bool exchange =
            heavier && length[first] <= length[second] && deadline[first] <= deadline[second] &&
            (!tardy || due[first] <= std::max(due[second], work_before(second) + length[second]));
        // `second` can move to just after `first` for nothing, or for no more than `first` gains.
        const bool postpone =
            tardy && !has_deadlines &&
            (due[second] >= last_end ||
             (heavier && due[first] <= due[second] && due[second] + length[second] >= last_end));
        if (exchange || postpone) changed |= order.add(first, second);
      }
    }
  }
}

void MachineTerms::propagate_deadlines() {
  for (const int job : sorted_by(jobs, [&](int item) { return order.after(item).count(); })) {
    latest[job] = std::min(latest[job], horizon - work_of(order.after(job), duration()));
    for (int later = 0; later < jobs; ++later) {
      if (order.precedes(job, later))
        latest[job] =
            std::min(latest[job], std::max<std::int64_t>(latest[later] - duration()[later], -1));
    }
  }
}

bool MachineTerms::confine(std::int64_t limit) {
  using Rules = Disjunctive<std::int64_t, std::int64_t*>;
  latest = latest_ends(limit);
  Numbers scratch(std::size_t{Rules::kArrays} * jobs);
  std::array<Numbers, 2> sides{release, Numbers(jobs)};
  for (int job = 0; job < jobs; ++job) sides[1][job] = horizon - latest[job];
  constexpr int kMostRounds = 50;
  bool changed = true;
  for (int round = 0; round < kMostRounds && std::exchange(changed, false); ++round) {
    for (int side = 0; side < 2; ++side) {
      const auto raise = [&](int which) {
        return [&, which](int job, std::int64_t time) {
          changed |= time > sides[which][job];
          sides[which][job] = std::clamp(time, sides[which][job], horizon + 1);
        };
      };
      Rules rules{scratch.data(), jobs};
      for (int job = 0; job < jobs; ++job) {
        for (int other = 0; has_given && other < jobs; ++other) {
          if (side == 0 ? given.precedes(other, job) : given.precedes(job, other))
            raise(side)(job, sides[side][other] + duration()[other]);
        }
        rules.load(job, sides[side][job], duration()[job], sides[1 - side][job]);
      }
      if (rules.apply(horizon, true, raise(side), raise(1 - side)) > horizon) return false;
    }
  }
  release = sides[0];
  has_release = largest_of(release) > 0;
  features.set(feature::kReleaseDates, has_release);
  for (int job = 0; job < jobs; ++job) latest[job] = horizon - sides[1][job];
  return true;
}

std::int64_t one_machine_bound(const ShopTerms& terms, std::int64_t ceiling) {
  std::vector<Word> nothing(words_for(terms.jobs));
  const Label<std::int64_t, Word*, std::int64_t*> root{nothing.data(), nullptr, 1};
  Numbers scratch(2 * static_cast<std::size_t>(terms.jobs));
  TableStore tables;
  MachineJobs<std::int64_t> jobs = machine_jobs<std::int64_t>(terms, terms.deadline, tables);
  // The lists of waiting jobs make the preemptive bounds quadratic at worst.
  constexpr int kMostPreempted = 10'000;
  std::int64_t bound = jobs.least_cost(root, 0);
  if (terms.jobs > kMostPreempted) return bound;
  if (!jobs.can_meet_deadlines(root, 0, scratch.data())) return kInfinity;
  if (terms.is_flow_time()) return std::max(bound, jobs.least_flow_time(root, 0, scratch.data()));
  for (std::int64_t feasible = terms.sum ? bound : ceiling; bound < feasible;) {
    const std::int64_t middle = bound + (feasible - bound) / 2;
    const Numbers latest = terms.latest_ends(middle);
    jobs.latest = {latest.data(), latest.size()};
    if (jobs.can_meet_deadlines(root, 0, scratch.data())) {
      feasible = middle;
    } else {
      bound = middle + 1;
    }
  }
  return bound;
}

}  // namespace stagewise::detail
