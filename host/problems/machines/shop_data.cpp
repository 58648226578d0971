#include "host/problems/machines/shop_data.hpp"

#include "host/support/bytes.hpp"

namespace stagewise::detail {

Features features_of(const ShopData& data) {
  using namespace feature;
  // Every field is named, so that a new one does not compile until it is considered here.
  const auto& [times, release, due, deadline, weight, tail, precedences, routes, objective, no_wait,
               blocking, parallel, setups, curves, never] = data;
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
  features.set(kBlocking, blocking && !no_wait && times.columns > 1);
  features.set(kParallel, parallel);
  features.set(kOwnSetups, !setups.own.cells.empty());
  features.set(kChangeovers, setups.depend_on_order());
  features.set(kCostCurves, traits.penalty == Penalty::kCurve);
  return features;
}

std::string identity_of(const ShopData& data) {
  std::string bytes = "shop" + to_bytes(data.machines(), data.times.cells, data.release, data.due,
                                        data.deadline, data.weight, data.tail, data.precedences,
                                        data.routes, traits_of(data.objective).name, data.no_wait);
  if (data.blocking || data.parallel || !data.setups.empty() || !data.curves.empty())
    bytes += to_bytes(data.blocking, data.parallel, data.setups, data.curves);
  return bytes;
}

ShopTerms::ShopTerms(const ShopData& data)
    : features(features_of(data)),
      jobs(data.jobs()),
      machines(data.machines()),
      times(data.times),
      setups(data.setups),
      no_wait(features.has(feature::kNoWait)),
      blocking(features.has(feature::kBlocking)),
      release(data.release.empty() ? Numbers(jobs) : data.release),
      deadline(data.deadline.empty() ? Numbers(jobs, kInfinity) : data.deadline),
      due(traits_of(data.objective).needs_due ? data.due : Numbers(jobs)),
      weight(traits_of(data.objective).needs_weight ? data.weight : Numbers(jobs, 1)),
      penalty(traits_of(data.objective).penalty),
      sum(traits_of(data.objective).sum),
      parallel_(data.parallel) {
  if (traits_of(data.objective).is_flow_time()) due = release;
  if (machines == 1 && !setups.depend_on_order()) fold_own_setups();
  has_release = largest_of(release) > 0;
  measure_horizon();
  const auto span = static_cast<long double>(horizon);

  least_makespan = 0;
  for (const int job : sorted_by(jobs, [&](int item) { return release[item]; }))
    least_makespan = std::max(least_makespan, release[job]) + times(job, 0);

  has_deadlines = false;
  long double total = 0;
  long double weights = 0;
  for (int job = 0; job < jobs; ++job) {
    if (!data.tail.empty()) due[job] -= data.tail[job];
    if (!data.tail.empty() && deadline[job] < kInfinity) deadline[job] -= data.tail[job];
    has_deadlines |= deadline[job] < horizon;
    deadline[job] = std::clamp<std::int64_t>(deadline[job], -1, horizon);
    const long double reach = span + std::abs(due[job]) + 1;
    long double cost = static_cast<long double>(std::max<std::int64_t>(weight[job], 1)) * reach;
    if (penalty == Penalty::kCurve) cost += add_curve(data.curves[job], reach);
    total = sum ? total + cost : std::max(total, cost);
    weights += static_cast<long double>(weight[job]);
  }
  require_representable(2 * total + weights, "the objective");
  magnitude = static_cast<std::int64_t>(2 * total + weights);
  features.set(feature::kTails, false);
  features.set(feature::kWeights, weight != Numbers(jobs, 1));
  features.set(feature::kDeadlines, has_deadlines);
}

// A setup that depends on its job alone loses nothing by coming just before its job.
void ShopTerms::fold_own_setups() {
  for (int job = 0; job < setups.own.rows; ++job) {
    times(job, 0) += setups.own(job, 0);
    release[job] = std::max<std::int64_t>(0, release[job] - setups.own(job, 0));
  }
  setups = {};
  features.set(feature::kOwnSetups, false);
  features.set(feature::kReleaseDates, largest_of(release) > 0);
}

void ShopTerms::measure_horizon() {
  const Matrix longest = setups.empty() ? Matrix() : setups.longest(jobs, machines);
  horizon = largest_of(release);
  for (int job = 0; job < jobs; ++job) {
    std::int64_t work = 0;
    for (int machine = 0; machine < machines; ++machine) {
      const std::int64_t time = times(job, machine) + (setups.empty() ? 0 : longest(job, machine));
      work = parallel_ ? std::max(work, time) : work + time;
      if (horizon + work > kLargestValue)
        require_representable(static_cast<long double>(horizon + work), "a schedule's length");
    }
    horizon += work;
  }
}

/// Returns the most that the curve costs up to the time `reach`.
long double ShopTerms::add_curve(const std::vector<CostPoint>& curve, long double reach) {
  if (first_point.empty()) first_point.push_back(0);
  points.insert(points.end(), curve.begin(), curve.end());
  first_point.push_back(size_of(points));
  auto most = static_cast<long double>(curve.back().cost);
  for (std::size_t next = 1; next < curve.size(); ++next) {
    const auto run = static_cast<long double>(curve[next].time - curve[next - 1].time);
    const long double product =
        static_cast<long double>(curve[next].cost - curve[next - 1].cost) *
        (next + 1 < curve.size() ? run : reach + std::abs(curve[next - 1].time));
    require_representable(product / 16, "a cost curve");
    if (run > 0) most = std::max(most, curve[next - 1].cost + product / run);
  }
  return most;
}

std::int64_t ShopTerms::length(int job) const {
  if (!parallel_) return std::reduce(&times(job, 0), &times(job, 0) + machines);
  std::int64_t least = kInfinity;
  for (int machine = 0; machine < machines; ++machine) {
    if (times(job, machine) != ShopData::kBarred) least = std::min(least, times(job, machine));
  }
  return least;
}

std::int64_t ShopTerms::longest_job() const {
  std::int64_t longest = 0;
  for (int job = 0; job < jobs; ++job) longest = std::max(longest, length(job));
  return longest;
}

Numbers ShopTerms::loads() const {
  Numbers work(machines);
  for (int job = 0; job < jobs; ++job) {
    for (int machine = 0; machine < machines; ++machine) work[machine] += times(job, machine);
  }
  return work;
}

std::int64_t ShopTerms::floor() const {
  const RegularCosts<std::int64_t> all = costs();
  std::int64_t value = all.nothing();
  for (int job = 0; job < jobs; ++job) value = all.combine(value, all.of(job, earliest_end(job)));
  return value;
}

std::int64_t ShopTerms::ceiling() const {
  const RegularCosts<std::int64_t> all = costs();
  std::int64_t value = all.nothing();
  for (int job = 0; job < jobs; ++job) value = all.combine(value, all.of(job, horizon));
  return value;
}

bool ShopTerms::delay_costs_at_most_weight() const {
  using namespace feature;
  return sum && features.within({kSummedCosts, kDueDates, kWeights, kTardiness, kReleaseDates,
                                 kPrecedences, kNoWait, kZeroDurations, kBlocking, kOwnSetups,
                                 kChangeovers});
}

Numbers ShopTerms::latest_ends(std::int64_t limit) const {
  Numbers latest = deadline;
  for (int job = 0; job < jobs && !sum; ++job)
    latest[job] = costs().latest_end(job, limit, 0, latest[job]);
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
