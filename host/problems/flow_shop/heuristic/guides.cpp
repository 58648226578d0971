#include "host/problems/flow_shop/heuristic/guides.hpp"

#include <cmath>

#include "host/methods/assignment.hpp"
#include "host/problems/flow_shop/heuristic/guide_batch.hpp"

namespace stagewise::detail {
namespace {

using Reals = std::vector<double>;

/// With k jobs at an end, idle time on its i-th machine weighs (1 + spread × i / k) ^ -power.
struct IdleCurve {
  double extra_jobs;  ///< Added to k.
  double spread;
  double power;
  /// Against the idle time, work on that machine weighs level - slope × i / k.
  double level;
  double slope;

  /// For each machine, the weight of its free time; then that of its work. The former add up to
  /// `total`.
  Reals weights(int machines, int placed, double total) const {
    const double jobs = placed + extra_jobs;
    Reals cells(2 * static_cast<std::size_t>(machines));
    for (int step = 0; step < machines; ++step)
      cells[step] = std::pow(1 + spread * step / jobs, -power);
    const double sum = std::reduce(cells.begin(), cells.end());
    for (int step = 0; step < machines; ++step) {
      cells[step] *= total / sum;
      cells[machines + step] = cells[step] * (level - slope * step / jobs - 1);
    }
    return cells;
  }
};

constexpr IdleCurve kMakespanCurve{0.8, 1, 2, 0.17, 0.85};
constexpr IdleCurve kSumCurve{-0.45, 0.65, 1.3, 0.09, 0.36};

std::int32_t rounded(double weight) {
  return static_cast<std::int32_t>(std::lround(std::clamp(weight, -2e9, 2e9)));
}

/// The tables that both kinds of guide have.
class GuideTables {
 public:
  GuideTables(const ShopTerms& terms, int ends)
      : jobs_(terms.jobs),
        machines_(terms.machines),
        times_(ends * jobs_, machines_),
        coarse_(ends * jobs_, (machines_ + 3) / 4 * 4) {
    // A critical path takes one operation of each job, and one more on each machine.
    Numbers longest_on(machines_);
    for (int job = 0; job < jobs_; ++job) {
      latest_end += *std::max_element(&terms.times(job, 0), &terms.times(job, 0) + machines_);
      for (int machine = 0; machine < machines_; ++machine)
        longest_on[machine] = std::max(longest_on[machine], terms.times(job, machine));
    }
    latest_end += sum_of(longest_on) + largest_of(terms.release);
    shift =
        std::max({0, bits_for(latest_end) - kEndBits, bits_for(terms.longest_job()) - kJobBits});
    for (int row = 0; row < times_.rows; ++row) {
      for (int step = 0; step < machines_; ++step) {
        times_(row, step) = terms.times(row % jobs_, row < jobs_ ? step : machines_ - 1 - step);
        coarse_(row, step) = coarse(times_(row, step) + (std::int64_t{1} << shift >> 1));
      }
    }
  }

  std::int32_t coarse(std::int64_t time) const { return static_cast<std::int32_t>(time >> shift); }

  /// Takes the weights of the next stage's children, and a part of its own for each job.
  void add_stage(int side, const Reals& cells, const Reals& job_parts) {
    const std::size_t first = cell_weights_.size();
    for (const double weight : cells) cell_weights_.push_back(rounded(weight));
    const std::int32_t* const free =
        &cell_weights_[first + 2 * static_cast<std::size_t>(side) * machines_];
    start_weights_.insert(start_weights_.end(), free, free + machines_);
    start_weights_.resize(start_weights_.size() + coarse_.columns - machines_);
    for (int job = 0; job < jobs_; ++job) {
      // A job's duration adds to both the free time and the work.
      auto term = static_cast<std::uint32_t>(job_parts.empty() ? 0 : rounded(job_parts[job]));
      for (int step = 0; step < machines_; ++step)
        term += static_cast<std::uint32_t>(free[step] + free[machines_ + step]) *
                coarse_(side * jobs_ + job, step);
      job_terms_.push_back(static_cast<std::int32_t>(term));
    }
  }

  template <class Model>
  Formulation formulate(Model model, TableStore& tables) {
    model.jobs = jobs_;
    model.machines = machines_;
    model.quads = coarse_.columns / 4;
    model.shift = shift;
    model.times = tables.keep_as<typename Model::Value>(times_.cells);
    model.coarse_times = tables.keep(as_quads(coarse_.cells));
    model.start_weights = tables.keep(as_quads(start_weights_));
    model.cell_weights = tables.keep(std::move(cell_weights_));
    model.job_terms = tables.keep(std::move(job_terms_));
    Formulation formulation =
        make_formulation("guided", model, tables, nullptr,
                         [](const Model& shop, SiftTask& task) { sift_shop_batch(&shop, task); });
    formulation.filter = formulation.dominance = false;
    formulation.parent_cost = 40 + Work{machines_} * (jobs_ + 50) / 14;
    formulation.child_cost = 30 + 2 * Work{machines_};
    return formulation;
  }

  std::int64_t latest_end = 0;  ///< No job ends later, in any sequence.
  int shift;

 private:
  /// The bits that an end and a job's length keep, so that a move's part of the guide fits 32 bits.
  static constexpr int kEndBits = 17;
  static constexpr int kJobBits = 12;

  static std::vector<Quad> as_quads(const std::vector<std::int32_t>& cells) {
    std::vector<Quad> quads(cells.size() / 4);
    std::memcpy(quads.data(), cells.data(), quads.size() * sizeof(Quad));
    return quads;
  }

  int jobs_;
  int machines_;
  Matrix times_;
  Grid<std::int32_t> coarse_;
  std::vector<std::int32_t> start_weights_;
  std::vector<std::int32_t> cell_weights_;
  std::vector<std::int32_t> job_terms_;
};

/// What a known sequence says of each position, and of each job.
struct SumOutlook {
  SumOutlook(const ShopTerms& terms, const Sequence& known)
      : delay_cost(terms.jobs + 1), price(terms.jobs), usual_cost(terms.jobs + 1) {
    const int jobs = terms.jobs;
    Numbers free(terms.machines);
    Numbers ends;
    for (const int job : known) {
      std::int64_t time = terms.release[job];
      for (int machine = 0; machine < terms.machines; ++machine)
        free[machine] = time = std::max(time, free[machine]) + terms.times(job, machine);
      ends.push_back(time);
    }
    const double mean =
        std::max(1.0, static_cast<double>(sum_of(terms.times.cells))) / size_of(terms.times.cells);
    for (int place = jobs; place-- > 0;) {
      // A job that ends near its due date may be tardy in another sequence.
      const double early = static_cast<double>(terms.due[known[place]] - ends[place]) / (3 * mean);
      const double tardy =
          terms.penalty == Penalty::kLinear ? 1 : 1 / (1 + std::exp(std::min(early, 8.0)));
      delay_cost[place] =
          delay_cost[place + 1] + tardy * static_cast<double>(terms.weight[known[place]]);
    }
    if (!terms.is_flow_time()) set_prices(terms, known, ends, mean);
    const JobCosts<std::int64_t> costs = terms.costs();
    for (int place = 0; place < jobs; ++place) {
      // A flow time's costs differ by the release dates alone.
      if (terms.is_flow_time()) price[known[place]] = costs.of(known[place], 0);
      usual_cost[place + 1] =
          usual_cost[place] + costs.of(known[place], ends[place]) - price[known[place]];
    }
  }

  Reals delay_cost;  ///< The cost of delaying all the jobs from a position on.
  Numbers price;     ///< What a job will cost if it is left for later, up to a constant.
  Numbers usual_cost;

 private:
  /// The prices are the duals of assigning jobs to the known ends, found on a sample of both.
  void set_prices(const ShopTerms& terms, const Sequence& known, const Numbers& ends, double mean) {
    constexpr int kMostSampled = 96;
    // A job's length above the mean delays it, and those after it, by this share.
    constexpr double kSurplusShare = 0.1;
    const int count = std::min(terms.jobs, kMostSampled);
    const auto place_of = [&](int sample) { return (2 * sample + 1) * terms.jobs / (2 * count); };
    const JobCosts<std::int64_t> costs = terms.costs();
    const auto cost = [&](int job, int place) {
      const double surplus = static_cast<double>(terms.length(job)) - mean * terms.machines;
      return costs.of(job, ends[place] + std::llround(kSurplusShare * surplus)) +
             std::llround(kSurplusShare * surplus / terms.machines * delay_cost[place + 1]);
    };
    Matrix sampled(count, count);
    for (int row = 0; row < count; ++row) {
      for (int column = 0; column < count; ++column)
        sampled(row, column) = cost(known[place_of(row)], place_of(column));
    }
    const Numbers duals = assignment_duals(sampled).column;
    for (int job = 0; job < terms.jobs; ++job) {
      price[job] = kInfinity;
      for (int column = 0; column < count; ++column)
        price[job] = std::min<std::int64_t>(price[job],
                                            cost(job, place_of(column)) - duals[column] + duals[0]);
    }
    if (absolute_sum(price) > kLargestValue) price.assign(terms.jobs, 0);
  }
};

}  // namespace

Formulation guided_makespan(const ShopTerms& terms, std::int64_t aim, double tilt) {
  constexpr double kIdleWeight = 3;
  constexpr double kBoundPower = 0.3;
  constexpr double kUnit = GuidedMakespan<std::int32_t>::kExcessWeight / 4.0;
  GuideTables guide(terms, 2);
  std::vector<std::int32_t> bound_weights(terms.jobs);
  for (int depth = 0; depth < terms.jobs; ++depth) {
    const double placed = (depth + 1.0) / terms.jobs;
    const double idle = kUnit * kIdleWeight * tilt * (1 - placed);
    Reals cells = kMakespanCurve.weights(terms.machines, depth / 2 + 1, idle);
    std::ranges::copy(kMakespanCurve.weights(terms.machines, (depth + 1) / 2, idle),
                      std::back_inserter(cells));
    guide.add_stage(depth % 2, cells, {});
    bound_weights[depth] = rounded(kUnit * std::pow(placed, kBoundPower));
  }
  Numbers total_work = terms.loads();
  std::ranges::copy(reversed(total_work), std::back_inserter(total_work));
  Formulation formulation = with_narrowest_value(guide.latest_end, [&]<class Value>(Value) {
    TableStore tables;
    GuidedMakespan<Value> model{};
    model.total_work = tables.keep_as<Value>(total_work);
    model.bound_weights = tables.keep(bound_weights);
    model.aim = std::clamp<std::int64_t>(aim, 0, guide.latest_end);
    return guide.formulate(model, tables);
  });
  formulation.decode = [](const Sequence& moves) {
    Sequence sequence(moves.size());
    for (int depth = 0; depth < size_of(moves); ++depth)
      sequence[depth % 2 == 0 ? depth / 2 : size_of(moves) - 1 - depth / 2] = moves[depth];
    return Solution{sequence};
  };
  return formulation;
}

Formulation guided_sum(const ShopTerms& terms, const Precedences& precedences,
                       const Sequence& known, double tilt) {
  GuideTables guide(terms, 1);
  const SumOutlook outlook(terms, known);
  const double coarse_unit = std::ldexp(1.0, guide.shift);
  // The most that one move adds: it delays the others, costs its own, and earns its price.
  const std::int64_t longest_wait = terms.longest_job() + largest_of(terms.release);
  double largest = 0;
  for (int job = 0; job < terms.jobs; ++job) {
    largest = std::max(
        largest, static_cast<double>(terms.weight[job] * guide.latest_end) +
                     std::abs(static_cast<double>(outlook.price[job] - terms.costs().of(job, 0))));
  }
  largest += 2 * tilt * outlook.delay_cost[0] * static_cast<double>(longest_wait);
  const double cost_weight = 1e9 / std::max(largest, 1.0);
  const double time_weight = cost_weight * coarse_unit;

  // A due date outside the schedule is moved to its edge, and the cost of that goes with the price.
  std::vector<GuideJob> coarse_jobs(terms.jobs);
  Reals job_parts(terms.jobs);
  for (int job = 0; job < terms.jobs; ++job) {
    const std::int64_t due = std::clamp<std::int64_t>(terms.due[job], 0, guide.latest_end);
    coarse_jobs[job] = {guide.coarse(terms.release[job]), guide.coarse(due),
                        rounded(time_weight * static_cast<double>(terms.weight[job])),
                        terms.penalty == Penalty::kLinear ? GuidedSum<std::int32_t>::kNoTime : 0};
    job_parts[job] =
        cost_weight * static_cast<double>(terms.costs().of(job, due) - outlook.price[job]);
  }
  for (int depth = 0; depth < terms.jobs; ++depth) {
    guide.add_stage(0,
                    kSumCurve.weights(terms.machines, depth + 1,
                                      time_weight * tilt * outlook.delay_cost[depth + 1]),
                    job_parts);
  }
  const auto magnitude = static_cast<std::int64_t>(std::min<long double>(
      kInfinity, absolute_sum(outlook.price) + static_cast<long double>(terms.magnitude)));
  return with_narrowest_value<std::int32_t>(magnitude, [&]<class Value>(Value) {
    TableStore tables;
    GuidedSum<Value> model{};
    model.costs = terms.costs<Value>(tables);
    model.release = tables.keep_as<Value>(terms.release);
    model.price = tables.keep_as<Value>(outlook.price);
    model.predecessors = terms.predecessors(precedences, tables);
    model.coarse_jobs = tables.keep(coarse_jobs);
    model.usual_cost = tables.keep(outlook.usual_cost);
    model.cost_weight = cost_weight;
    return guide.formulate(model, tables);
  });
}

}  // namespace stagewise::detail
