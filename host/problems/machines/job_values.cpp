#include "host/problems/machines/job_values.hpp"

#include <fmt/format.h>

#include "host/support/errors.hpp"

namespace stagewise::detail {
namespace {

std::int64_t cost_on_curve(const std::vector<CostPoint>& curve, std::int64_t time) {
  if (curve.size() == 1 || time <= curve.front().time) return curve.front().cost;
  const auto right =
      std::min(std::ranges::lower_bound(curve, time, {}, &CostPoint::time), std::prev(curve.end()));
  const std::int64_t run = right->time - right[-1].time;
  if (run == 0) return right->cost;
  std::int64_t product = 0;
  if (__builtin_mul_overflow(right->cost - right[-1].cost, time - right[-1].time, &product) ||
      product / run > kLargestValue)
    throw InvalidSolution("a job ends so late that its cost overflows");
  return right[-1].cost + product / run;
}

}  // namespace

std::int64_t value_of(const ShopData& data, const Timetable& table) {
  Numbers ends(table.jobs);
  for (const Timetable::Bar& bar : table.bars) {
    if (bar.job >= 0) ends[bar.job] = bar.end + (data.tail.empty() ? 0 : data.tail[bar.job]);
  }
  const ObjectiveTraits& traits = traits_of(data.objective);
  std::int64_t value = traits.sum ? 0 : -kInfinity;
  for (int job = 0; job < table.jobs; ++job) {
    std::int64_t measure = ends[job];
    if (!data.deadline.empty() && measure > data.deadline[job])
      throw InvalidSolution(fmt::format("job {} misses its deadline", job + 1));
    if (traits.needs_due && data.due[job] == data.never) continue;
    if (traits.needs_due) measure -= data.due[job];
    if (traits.is_flow_time() && !data.release.empty()) measure -= data.release[job];
    if (traits.penalty == Penalty::kTardy) measure = std::max<std::int64_t>(measure, 0);
    if (traits.penalty == Penalty::kUnit) measure = measure > 0 ? 1 : 0;
    if (traits.penalty == Penalty::kCurve) measure = cost_on_curve(data.curves[job], measure);
    if ((traits.needs_weight && __builtin_mul_overflow(measure, data.weight[job], &measure)) ||
        measure > kInfinity || value > kInfinity)
      throw InvalidSolution("a job ends so late that its cost overflows");
    value = traits.sum ? value + measure : std::max(value, measure);
  }
  return value;
}

void require_order(const ShopData& data, const Sequence& sequence) {
  require_permutation(sequence, data.jobs(), "job");
  const Sequence position = positions_in(sequence);
  for (const auto& [before, after] : data.precedences) {
    if (position[before] > position[after])
      throw InvalidSolution(fmt::format("job {} must come before job {}", before + 1, after + 1));
  }
}

std::string hopeless_job(const ShopTerms& terms, const Facts& facts) {
  for (int job = 0; job < terms.jobs; ++job) {
    if (terms.earliest_end(job) > terms.deadline[job]) {
      return fmt::format("job {} cannot meet its deadline even if it goes first",
                         name_or_number(facts.names, job));
    }
  }
  return {};
}

}  // namespace stagewise::detail
