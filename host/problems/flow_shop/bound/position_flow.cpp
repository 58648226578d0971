#include "host/problems/flow_shop/bound/position_flow.hpp"

#include <cmath>
#include <span>

namespace stagewise::detail {
namespace {

class FlowAscent {
 public:
  explicit FlowAscent(const PositionData& data)
      : data_(data),
        jobs_(data.jobs.rows),
        machines_(data.machines()),
        means_(machines_ + 2),
        by_column_(machines_ + 2, jobs_),
        by_job_(jobs_, machines_ + 2),
        logits_(jobs_, machines_ + 1),
        shares_(logits_),
        momentum_(logits_),
        variance_(logits_),
        assignment_(jobs_, jobs_),
        prices_(jobs_) {
    // Taking each column's mean out changes no assignment, and spares the floats' digits.
    double squares = 0;
    for (int column = 0; column < machines_ + 2; ++column) {
      for (int job = 0; job < jobs_; ++job)
        means_[column] += static_cast<double>(data.jobs(job, column)) / jobs_;
      for (int job = 0; job < jobs_; ++job) {
        const double deviation = static_cast<double>(data.jobs(job, column)) - means_[column];
        by_job_(job, column) = by_column_(column, job) = static_cast<float>(deviation);
        if (column < machines_) squares += deviation * deviation;
      }
    }
    // About how much the cost of a position varies with its job.
    spread_ = std::max(1.0, std::sqrt(squares * jobs_) / machines_);
    // At first all paths to a cell are equally likely.
    for (int position = 0; position < jobs_; ++position) {
      for (int machine = 0; machine < machines_; ++machine)
        logits_(position, machine) = std::clamp(std::log((static_cast<float>(position) + 1e-3F) /
                                                         (static_cast<float>(machine) + 1e-3F)),
                                                -4.F, 4.F);
    }
    set_shares();
  }

  /// The assignment hardens and the steps shorten. Few steps must be longer ones.
  void step(int number, int steps) {
    constexpr double kFirstSoftness = 0.3;
    constexpr double kLastSoftness = 0.015;
    const double progress = static_cast<double>(number) / steps;
    const double softness = kFirstSoftness * std::pow(kLastSoftness / kFirstSoftness, progress);
    for (int round = 0; round < 2; ++round) assign(static_cast<float>(spread_ * softness));
    if (number < steps) turn(static_cast<float>(4.5 / std::sqrt(steps) * (1 - 0.9 * progress)));
  }

  FlowProposal proposal() const { return {shares_, {prices_.begin(), prices_.end()}}; }

 private:
  void set_shares() {
    std::ranges::transform(logits_.cells, shares_.cells.begin(),
                           [](float logit) { return 1 / (1 + std::exp(-logit)); });
    for (int position = 0; means_[machines_] == 0 && position < jobs_; ++position)
      shares_(position, 0) = 1;
  }

  /// One round of scaling: each position divides itself among the jobs, and a job in demand gets
  /// dearer.
  void assign(float softness) {
    const Grid<float> through = trace_flow(data_, 1.F, [&](float flow, int position, int column) {
                                  return flow * shares_(position, column);
                                }).through;
    std::ranges::fill(assignment_.cells, 0);
    for (int position = 0; position < jobs_; ++position) {
      for (int column = 0; column < machines_ + 2; ++column)
        add_multiple(&assignment_(position, 0), through(position, column), &by_column_(column, 0),
                     jobs_);
    }
    for (int position = 0; demand_.empty() && position < jobs_; ++position)
      add_multiple(prices_.data(), 1.F / static_cast<float>(jobs_), &assignment_(position, 0),
                   jobs_);
    demand_.assign(jobs_, kLeastDemand);
    for (int position = 0; position < jobs_; ++position) {
      const std::span row(&assignment_(position, 0), jobs_);
      add_multiple(row.data(), -1, prices_.data(), jobs_);
      const float least = std::ranges::min(row);
      float sum = 0;
      for (float& cell : row) {
        const float exponent = (least - cell) / softness;
        sum += cell = exponent > kNegligibleExponent ? std::exp(exponent) : 0;
      }
      add_multiple(demand_.data(), 1 / sum, row.data(), jobs_);
    }
    for (int job = 0; job < jobs_; ++job) prices_[job] -= softness * std::log(demand_[job]);
  }

  /// The position's mix of jobs, as a row of the data.
  std::vector<double> mix_at(int position) const {
    std::vector<float> deviations(machines_ + 2);
    float sum = 0;
    for (int job = 0; job < jobs_; ++job) {
      if (assignment_(position, job) == 0) continue;
      const float share = assignment_(position, job) / demand_[job];
      add_multiple(deviations.data(), share, &by_job_(job, 0), machines_ + 2);
      sum += share;
    }
    std::vector<double> mix = means_;
    for (int column = 0; column < machines_ + 2; ++column) mix[column] += deviations[column] / sum;
    return mix;
  }

  void turn(float pace) {
    constexpr float kMomentum = 0.7F;
    constexpr float kMemory = 0.9F;
    constexpr float kLargestLogit = 9;
    const float seen = 1 - std::pow(kMemory, static_cast<float>(++steps_));
    const auto follow = [&](int position, int column, double gain) {
      const auto slope = static_cast<float>(gain / spread_);
      float& momentum = momentum_(position, column);
      float& variance = variance_(position, column);
      momentum += (1 - kMomentum) * (slope - momentum);
      variance += (1 - kMemory) * (slope * slope - variance);
      float& logit = logits_(position, column);
      logit = std::clamp(logit + pace * momentum / std::sqrt(variance / seen + 1e-12F),
                         -kLargestLogit, kLargestLogit);
    };
    // The mean lengths of the paths to each cell.
    std::vector<double> free(machines_);
    for (int position = 0; position < jobs_; ++position) {
      const std::vector<double> mix = mix_at(position);
      double time = mix[machines_];
      for (int machine = 0; machine < machines_; ++machine) {
        const double gain = position > 0 ? free[machine] - time : 0;
        follow(position, machine, gain);
        free[machine] = time += mix[machine] + shares_(position, machine) * gain;
      }
      follow(position, machines_, time + mix[machines_ + 1]);
    }
    set_shares();
  }

  static void add_multiple(float* __restrict target, float factor, const float* __restrict source,
                           int count) {
    for (int index = 0; index < count; ++index) target[index] += factor * source[index];
  }

  static constexpr float kLeastDemand = 0.01F;
  static constexpr float kNegligibleExponent = -10;

  const PositionData& data_;
  int jobs_;
  int machines_;
  std::vector<double> means_;
  Grid<float> by_column_;
  Grid<float> by_job_;
  double spread_;
  Grid<float> logits_;
  Grid<float> shares_;
  Grid<float> momentum_;
  Grid<float> variance_;
  Grid<float> assignment_;  ///< A row for each position.
  std::vector<float> prices_;
  std::vector<float> demand_;
  int steps_ = 0;
};

}  // namespace

FlowProposal propose_flow(const PositionData& data, int steps, const Stop& stop) {
  FlowAscent ascent(data);
  for (int step = 1; step <= steps && !stop.requested(); ++step) ascent.step(step, steps);
  return ascent.proposal();
}

}  // namespace stagewise::detail
