#include "host/common/shop/shop_data.hpp"

namespace stagewise::detail {

Features features_of(const ShopData& data) {
  using namespace feature;
  // Every field is named, so that a new one does not compile until it is considered here.
  const auto& [times, release, due, deadline, weight, tail, precedences, routes, objective,
               no_wait] = data;
  const ObjectiveTraits& traits = traits_of(objective);
  Features features;
  features.set(kReleaseDates, largest_of(release) > 0);
  features.set(kDeadlines, !deadline.empty());
  features.set(kTails, !tail.empty());
  features.set(kPrecedences, !precedences.empty());
  features.set(kNoWait, no_wait && times.columns > 1);
  features.set(kOwnRoutes, !routes.empty());
  features.set(kZeroDurations, std::ranges::count(times.cells, 0) > 0);
  features.set(kSummedCosts, traits.sum);
  features.set(kDueDates, traits.needs_due);
  features.set(kWeights, traits.needs_weight);
  features.set(kTardiness, traits.penalty == Penalty::kTardy);
  features.set(kTardyJobs, traits.penalty == Penalty::kUnit);
  return features;
}

ShopTerms::ShopTerms(const ShopData& data)
    : features(features_of(data)),
      jobs(data.jobs()),
      machines(data.machines()),
      times(data.times),
      release(data.release.empty() ? Numbers(jobs) : data.release),
      deadline(data.deadline.empty() ? Numbers(jobs, kInfinity) : data.deadline),
      due(traits_of(data.objective).needs_due ? data.due : Numbers(jobs)),
      weight(traits_of(data.objective).needs_weight ? data.weight : Numbers(jobs, 1)),
      penalty(traits_of(data.objective).penalty),
      sum(traits_of(data.objective).sum),
      has_release(largest_of(release) > 0) {
  auto span = static_cast<long double>(largest_of(release));
  for (const std::int64_t time : times.cells) span += static_cast<long double>(time);
  require_representable(span, "a schedule's length");
  horizon = largest_of(release) + sum_of(times.cells);

  least_makespan = 0;
  for (const int job : sorted_by(jobs, [&](int item) { return release[item]; })) {
    least_makespan = std::max(least_makespan, release[job]) + times(job, 0);
  }

  has_deadlines = false;
  long double total = 0;
  long double weights = 0;
  for (int job = 0; job < jobs; ++job) {
    if (sum && penalty == Penalty::kLinear) due[job] = release[job];
    if (!data.tail.empty()) due[job] -= data.tail[job];
    if (!data.tail.empty() && deadline[job] < kInfinity) deadline[job] -= data.tail[job];
    has_deadlines |= deadline[job] < horizon;
    deadline[job] = std::clamp<std::int64_t>(deadline[job], -1, horizon);
    const long double cost = static_cast<long double>(std::max<std::int64_t>(weight[job], 1)) *
                             (span + std::abs(due[job]) + 1);
    total = sum ? total + cost : std::max(total, cost);
    weights += static_cast<long double>(weight[job]);
  }
  require_representable(2 * total + weights, "the objective");
  magnitude = static_cast<std::int64_t>(2 * total + weights);
  features.set(feature::kTails, false);
  features.set(feature::kWeights, weight != Numbers(jobs, 1));
  features.set(feature::kDeadlines, has_deadlines);
}

bool ShopTerms::delay_costs_at_most_weight() const {
  using namespace feature;
  return sum && features.within({kSummedCosts, kDueDates, kWeights, kTardiness, kReleaseDates,
                                 kPrecedences, kNoWait, kZeroDurations});
}

Numbers ShopTerms::latest_ends(std::int64_t limit) const {
  Numbers latest = deadline;
  for (int job = 0; job < jobs && !sum; ++job) {
    if (penalty == Penalty::kTardy && limit < 0) latest[job] = -1;
    if (weight[job] > 0)
      latest[job] =
          std::clamp<std::int64_t>(due[job] - divide_up(-limit, weight[job]), -1, latest[job]);
  }
  return latest;
}

Sequence smith_order(const Numbers& duration, const Numbers& weight) {
  Sequence order = identity(size_of(duration));
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) {
    if (weight[a] == 0 || weight[b] == 0) return weight[a] > weight[b];
    return duration[a] * weight[b] < duration[b] * weight[a];
  });
  return order;
}

}  // namespace stagewise::detail
