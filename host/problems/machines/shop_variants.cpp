#include "host/problems/machines/shop_variants.hpp"

namespace stagewise::detail {
namespace {

std::int64_t first_of(const Numbers& times) { return times.empty() ? 0 : std::ranges::min(times); }

std::int64_t work_on_one_machine(const ShopData& data) {
  return sum_of(data.times.cells) / data.machines() / (data.parallel ? data.machines() : 1);
}

/// Whether the times differ, but on average by less than a third of the work.
bool differ_slightly(const Numbers& times, const ShopData& data) {
  const long double excess = absolute_sum(Units{1, first_of(times)}.down(times));
  return 3 * excess <= static_cast<long double>(work_on_one_machine(data)) * data.jobs();
}

/// What a flow time loses when each job's release rises from `before` to `after`.
std::int64_t flow_time_before_release(const ShopData& data, const Numbers& before,
                                      const Numbers& after) {
  const ObjectiveTraits& traits = traits_of(data.objective);
  std::int64_t total = 0;
  for (int job = 0; job < data.jobs() && traits.is_flow_time(); ++job) {
    total += (traits.needs_weight ? data.weight[job] : 1) *
             (after[job] - (before.empty() ? 0 : before[job]));
  }
  return total;
}

}  // namespace

// Every job of a left-shifted schedule ends a whole number of units after the first release. So a
// date that it only has to meet may be rounded down to one.
std::optional<ShopVariant> in_own_units(const ShopData& data) {
  const ObjectiveTraits& traits = traits_of(data.objective);
  const bool counts = traits.penalty == Penalty::kUnit;
  if (traits.penalty == Penalty::kCurve) return std::nullopt;
  // A first setup may pass before the first release.
  const std::int64_t origin = data.setups.empty() ? first_of(data.release) : 0;
  std::int64_t divisor = common_divisor(data.tail, common_divisor(data.setups.own.cells));
  for (const std::int64_t time : data.times.cells) {
    if (time != ShopData::kBarred && divisor != 1) divisor = std::gcd(divisor, time);
  }
  for (const Matrix& matrix : data.setups.changeovers)
    divisor = common_divisor(matrix.cells, divisor);
  if (traits.needs_due && !counts) divisor = common_divisor(data.due, divisor, origin);
  const Units times = common_unit(data.release, divisor, origin);
  const Units lengths{times.factor};
  const Units weights = traits.needs_weight ? common_unit(data.weight) : Units{};
  const bool late =
      origin > 0 && (origin == largest_of(data.release) || 4 * origin > work_on_one_machine(data));
  if (times.factor == 1 && weights.factor == 1 && !late) return std::nullopt;
  // Where weights or durations are all zero, nothing has limited the product.
  if (times.factor > kLargestValue / weights.factor) return std::nullopt;

  ShopVariant variant{data,
                      {(counts ? 1 : times.factor) * weights.factor,
                       data.objective == Objective::kMakespan ? origin : 0}};
  ShopData& own = variant.data;
  own.times.cells = lengths.down(std::move(own.times.cells));
  own.setups.own.cells = lengths.down(std::move(own.setups.own.cells));
  for (Matrix& matrix : own.setups.changeovers)
    matrix.cells = lengths.down(std::move(matrix.cells));
  own.tail = lengths.down(data.tail);
  own.release = times.down(data.release);
  own.due = times.down(data.due);
  own.never = kInfinity;
  own.deadline = times.down(data.deadline);
  own.weight = weights.down(data.weight);
  return variant;
}

std::optional<ShopVariant> without_side_constraints(const ShopData& data) {
  ShopVariant variant{data, {}};
  ShopData& own = variant.data;
  own.precedences.clear();
  own.deadline.clear();
  if (!data.precedences.empty() || !data.deadline.empty()) return variant;

  // Release dates that are all the same are gone in the shop's own units.
  const std::int64_t origin = first_of(data.release);
  if (origin < largest_of(data.release) && differ_slightly(data.release, data)) {
    own.release.assign(data.jobs(), origin);
    variant.values.offset = -flow_time_before_release(data, own.release, data.release);
    return variant;
  }
  const ShopTerms terms(data);
  const bool lateness = data.objective == Objective::kMaxLateness ||
                        (data.objective == Objective::kMakespan && !data.tail.empty());
  Numbers tails = terms.due;
  std::ranges::transform(tails, tails.begin(), std::negate());
  if (!lateness || !differ_slightly(tails, data)) return std::nullopt;
  own.tail.clear();
  own.objective = Objective::kMakespan;
  variant.values.offset = first_of(tails);
  return variant;
}

ShopVariant one_machine_of(const ShopData& data, int machine) {
  const int jobs = data.jobs();
  ShopVariant variant{{Matrix(jobs, 1),
                       data.release,
                       data.due,
                       data.deadline,
                       data.weight,
                       data.tail,
                       data.precedences,
                       {},
                       data.objective},
                      {}};
  ShopData& own = variant.data;
  own.release.resize(jobs);
  own.tail.resize(jobs);
  for (int job = 0; job < jobs; ++job) {
    const std::int64_t* const row = &data.times(job, 0);
    own.release[job] += std::reduce(row, row + machine);
    own.times(job, 0) = row[machine];
    own.tail[job] += std::reduce(row + machine + 1, row + data.machines());
  }
  variant.values.offset = flow_time_before_release(data, data.release, own.release);
  return variant;
}

// No job of a group ends after its last release plus all its work. An optimum of each group alone
// is therefore still that when the groups run in turn, and no order of all does better for any
// group.
std::vector<Sequence> independent_groups(const ShopData& data) {
  if (!traits_of(data.objective).sum || data.release.empty() || !data.precedences.empty() ||
      !data.deadline.empty() || !data.setups.empty() || !data.curves.empty())
    return {identity(data.jobs())};
  std::vector<Sequence> groups;
  std::int64_t work = 0;
  std::int64_t over = 0;
  for (const int job : sorted_by(data.jobs(), [&](int item) { return data.release[item]; })) {
    if (data.release[job] >= over) {
      groups.emplace_back();
      work = 0;
    }
    groups.back().push_back(job);
    work += std::reduce(&data.times(job, 0), &data.times(job, 0) + data.machines());
    over = data.release[job] + work;
  }
  return groups;
}

ShopData only_jobs(const ShopData& data, const Sequence& jobs) {
  ShopData own{.times = Matrix(size_of(jobs), data.machines()),
               .objective = data.objective,
               .no_wait = data.no_wait,
               .blocking = data.blocking};
  for (int index = 0; index < size_of(jobs); ++index) {
    std::copy_n(&data.times(jobs[index], 0), data.machines(), &own.times(index, 0));
    for (const auto list : {&ShopData::release, &ShopData::due, &ShopData::deadline,
                            &ShopData::weight, &ShopData::tail}) {
      if (!(data.*list).empty()) (own.*list).push_back((data.*list)[jobs[index]]);
    }
  }
  return own;
}

}  // namespace stagewise::detail
