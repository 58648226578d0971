#include "host/problems/machines/machine_terms.hpp"

#include "kernels/models/machines/disjunctive.hpp"

namespace stagewise::detail {
namespace {

std::int64_t work_of(const ItemSet& jobs, const Numbers& duration) {
  std::int64_t work = 0;
  for_each_item(jobs, [&](int job) { work += duration[job]; });
  return work;
}

}  // namespace

MachineTerms::MachineTerms(const ShopTerms& terms, const Precedences& pairs)
    : ShopTerms(terms), given(jobs, pairs), order(given), latest(deadline) {}

// Emmons's rules in Lenstra's weighted form (his corollaries 11.1 to 11.3). Each holds given the
// pairs found before it, so they are added one at a time and closed at once. Under the user's own
// precedences an exchange may be infeasible, and the rules fail.
bool MachineTerms::has_dominance_rules(const ShopTerms& terms) {
  using namespace feature;
  return terms.sum && terms.features.within({kSummedCosts, kDueDates, kWeights, kTardiness,
                                             kDeadlines, kZeroDurations});
}

void MachineTerms::add_dominant_precedences(const Stop& stop) {
  if (!has_dominance_rules(*this)) return;
  const Numbers& length = duration();
  // A set of predecessors only grows, so its size tells whether its work is still known.
  std::vector<std::pair<std::size_t, std::int64_t>> known(jobs);
  const auto work_before = [&](int job) {
    const std::size_t count = order.before(job).count();
    if (known[job].first != count) known[job] = {count, work_of(order.before(job), length)};
    return known[job].second;
  };
  for (bool changed = true; std::exchange(changed, false);) {
    for (int first = 0; first < jobs && !stop.requested(); ++first) {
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

bool MachineTerms::confine(std::int64_t limit, const Stop& stop) {
  using Rules = Disjunctive<std::int64_t, std::int64_t*>;
  latest = latest_ends(limit);
  Numbers scratch(std::size_t{Rules::kArrays} * jobs);
  std::array<Numbers, 2> sides{release, Numbers(jobs)};
  for (int job = 0; job < jobs; ++job) sides[1][job] = horizon - latest[job];
  constexpr int kMostRounds = 50;
  bool changed = true;
  for (int round = 0; round < kMostRounds && std::exchange(changed, false); ++round) {
    for (int side = 0; side < 2 && !stop.requested(); ++side) {
      const auto raise = [&](int which) {
        return [&, which](int job, std::int64_t time) {
          changed |= time > sides[which][job];
          sides[which][job] = std::clamp(time, sides[which][job], horizon + 1);
        };
      };
      Rules rules{scratch.data(), jobs};
      for (int job = 0; job < jobs; ++job) {
        for_each_item(side == 0 ? given.before(job) : given.after(job),
                      [&](int other) { raise(side)(job, sides[side][other] + duration()[other]); });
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

}  // namespace stagewise::detail
