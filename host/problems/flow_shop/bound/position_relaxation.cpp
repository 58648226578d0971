#include "host/problems/flow_shop/bound/position_relaxation.hpp"

#include <cmath>

#include "host/methods/assignment.hpp"
#include "host/methods/multipliers.hpp"
#include "host/problems/flow_shop/bound/position_flow.hpp"

namespace stagewise::detail {
namespace {

constexpr int kMostLayers = 16;
constexpr std::array kFlowSteps{25, 100};
/// Up to this many jobs the assignment problem is solved exactly.
constexpr int kMostAssigned = 128;

/// The bits of the fine unit; negative if the sums would not fit even in whole units. A position's
/// cost has at most one unit of flow for each job, and a bound adds a few such numbers for each
/// job.
int position_unit_bits(const ShopTerms& terms) {
  long double cost = 0;
  for (int job = 0; job < terms.jobs; ++job) {
    cost = std::max(cost, static_cast<long double>(terms.jobs) * terms.earliest_end(job) +
                              std::abs(terms.due[job]));
  }
  return finer_unit_bits(static_cast<std::int64_t>(std::min<long double>(cost, kInfinity)),
                         2 * std::int64_t{terms.jobs});
}

/// The memory for the shares and the costs of all jobs in all positions.
std::size_t bytes_for_layer(const ShopTerms& terms) {
  return std::size_t{24} * terms.jobs * (terms.jobs + 4 * terms.machines);
}

Numbers proposed_prices(const FlowProposal& proposal, const Matrix& costs, int unit_bits) {
  Numbers prices(costs.columns);
  if (costs.rows <= kMostAssigned) {
    const Numbers duals = assignment_duals(costs).column;
    for (int job = 0; job < costs.columns; ++job) prices[job] = duals[job] - duals[0];
    return prices;
  }
  const auto largest = static_cast<double>(largest_of(costs.cells) - std::ranges::min(costs.cells));
  for (int job = 0; job < costs.columns; ++job) {
    const double price = std::ldexp(proposal.job_price[job] - proposal.job_price[0], unit_bits);
    if (std::isfinite(price)) prices[job] = std::llround(std::clamp(price, -largest, largest));
  }
  return prices;
}

PositionBound bound_positions(const ShopTerms& terms, const Sequence& jobs, int steps,
                              const Stop& stop) {
  const int count = size_of(jobs);
  const int machines = terms.machines;
  PositionData data{{count, machines + 2}, terms.penalty == Penalty::kTardy};
  // No job ends before it would alone. Its tardiness up to then is certain, and the rest counts
  // from then.
  Numbers certain(count);
  std::int64_t alone = 0;
  for (int index = 0; index < count; ++index) {
    const int job = jobs[index];
    std::copy_n(&terms.times(job, 0), machines, &data.jobs(index, 0));
    const std::int64_t lateness = terms.earliest_end(job) - terms.due[job];
    if (data.tardy) certain[index] = std::max<std::int64_t>(0, lateness);
    alone += data.tardy ? certain[index] : lateness;
    data.jobs(index, machines) = terms.release[job];
    data.jobs(index, machines + 1) =
        data.tardy ? -std::min(terms.due[job] + certain[index], terms.horizon) : -terms.due[job];
  }
  const FlowProposal proposal = propose_flow(data, steps, stop);

  PositionBound found{.unit_bits = position_unit_bits(terms)};
  PositionFlow flow = trace_flow(
      data, std::int64_t{1} << found.unit_bits, [&](std::int64_t all, int position, int column) {
        const double share = proposal.shares(position, column);
        return share > 0
                   ? std::min<std::int64_t>(all, std::llround(share * static_cast<double>(all)))
                   : 0;
      });
  Matrix costs(count, count);
  for (int position = 0; position < count; ++position) {
    if (stop.requested()) return found;
    const std::int64_t* const through = &flow.through(position, 0);
    for (int index = 0; index < count; ++index)
      costs(position, index) = std::inner_product(
          through, through + machines + 2, &data.jobs(index, 0), certain[index] << found.unit_bits);
  }
  // Whatever the jobs' prices, each position gets the most that keeps every pair within its cost.
  const Numbers prices = proposed_prices(proposal, costs, found.unit_bits);
  found.job_price.assign(count, kInfinity);
  found.later_positions.assign(count + 1, 0);
  for (int position = count; position-- > 0;) {
    std::int64_t own = kInfinity;
    for (int index = 0; index < count; ++index)
      own = std::min(own, costs(position, index) - prices[index]);
    for (int index = 0; index < count; ++index)
      found.job_price[index] = std::min(found.job_price[index], costs(position, index) - own);
    found.later_positions[position] = found.later_positions[position + 1] + own;
  }
  found.crossing = std::move(flow.crossing);
  found.bound =
      std::max(alone, -(-(found.later_positions[0] + sum_of(found.job_price)) >> found.unit_bits));
  return found;
}

}  // namespace

bool PositionRelaxation::suits(const ShopTerms& terms) {
  using namespace feature;
  // The constraints among these features can only delay jobs.
  return terms.sum && terms.jobs <= kMaxItems &&
         terms.features.within({kSummedCosts, kDueDates, kWeights, kTardiness, kReleaseDates,
                                kDeadlines, kPrecedences, kNoWait, kZeroDurations, kBlocking,
                                kOwnSetups, kChangeovers});
}

bool PositionRelaxation::fits(const ShopTerms& terms, std::size_t memory) {
  return position_unit_bits(terms) >= 0 && fits_beside_search(bytes_for_layer(terms), memory);
}

PositionRelaxation::PositionRelaxation(const ShopTerms& terms) : terms_(terms) {
  Numbers levels = terms.weight;
  std::ranges::sort(levels);
  Numbers distinct;
  std::ranges::unique_copy(levels, std::back_inserter(distinct));
  if (size_of(distinct) <= kMostLayers) levels = distinct;
  Numbers rest = terms.weight;
  std::int64_t reached = 0;
  for (int layer = 0; layer < kMostLayers; ++layer) {
    const std::int64_t level = levels[layer * size_of(levels) / kMostLayers];
    if (level == reached) continue;
    Layer& added = layers_.emplace_back();
    added.thickness = level - reached;
    reached = level;
    for (int job = 0; job < terms.jobs; ++job) {
      if (terms.weight[job] < level) continue;
      added.jobs.push_back(job);
      rest[job] -= added.thickness;
    }
  }
  JobCosts<std::int64_t> costs = terms.costs();
  costs.weight = {rest.data(), rest.size()};
  for (int job = 0; job < terms.jobs; ++job)
    above_layers_ += costs.of(job, terms.earliest_end(job));
}

Work PositionRelaxation::tighten(Work budget, const HostContext& host) {
  Work step_work = 0;
  for (const Layer& layer : layers_) {
    const Work jobs = size_of(layer.jobs);
    step_work += jobs * (jobs * (terms_.machines + 20) / 2 + 40 * Work{terms_.machines});
  }
  const int before = steps_;
  for (const int steps : kFlowSteps) {
    // The first try gains most of what there is to gain.
    if (steps * step_work <= (steps == kFlowSteps[0] ? 8 * budget : budget / 3))
      steps_ = std::max(steps_, steps);
  }
  if (steps_ == before) return 0;
  const std::size_t at_once = std::clamp<std::size_t>(
      host.memory.free() / 2 / bytes_for_layer(terms_), 1, host.threads.count());
  host.memory.take(at_once * bytes_for_layer(terms_));
  host.threads.run(at_once, [&](std::size_t first, int) {
    for (std::size_t index = first; index < layers_.size() && !host.stop.requested();
         index += at_once) {
      PositionBound found = bound_positions(terms_, layers_[index].jobs, steps_, host.stop);
      if (found.bound > layers_[index].best.bound) layers_[index].best = std::move(found);
    }
  });
  host.memory.give_back(at_once * bytes_for_layer(terms_));
  return steps_ * step_work;
}

std::int64_t PositionRelaxation::bound() const {
  std::int64_t total = above_layers_;
  for (const Layer& layer : layers_) {
    if (layer.best.bound == -kInfinity) return -kInfinity;
    total += layer.thickness * layer.best.bound;
  }
  return total;
}

const PositionBound* PositionRelaxation::for_labels() const {
  const bool even = terms_.weight == Numbers(terms_.jobs, terms_.weight[0]);
  return even && !layers_.empty() && bound() > -kInfinity ? &layers_[0].best : nullptr;
}

}  // namespace stagewise::detail
