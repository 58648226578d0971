// The permutation flow shop for beams alone: it has a guide, and neither bounds nor dominance. With
// `kBothEnds` it is the makespan, and stages extend the front and the back in turn. Without, it is
// a sum of costs, built from the front.
//
// Key: the jobs placed. Payload, for each end in its own order of the machines: when each falls
// free, and then the work that each has done. A sum adds its cost, and that less its jobs' prices.
//
// The guide is linear in the child's payload, with weights for each stage (guides.hpp), plus a term
// for the makespan's one-machine bound. It works in 32-bit integers, on times without their lowest
// bits if they are long, so vectors and devices give the very same numbers.
#pragma once

#include "kernels/models/machines/objective.hpp"

namespace stagewise::detail {

/// Four machines' numbers, which a device reads at once.
struct alignas(16) Quad {
  std::int32_t of[4];  // NOLINT(*-c-arrays)
};

/// A job, in the guide's units.
struct alignas(16) GuideJob {
  std::int32_t release;
  std::int32_t due;
  std::int32_t weight;
  std::int32_t least_lateness;
};

/// What a parent gives to the guides of all its children.
struct GuideBase {
  std::int64_t own;
  /// Minus the parent's free times under the weights of the starts, which leaves the child's idle
  /// times. Sums from here on may wrap on the way.
  std::uint32_t start;
};

template <class V, bool kBothEnds>
struct GuidedFlowShop {
  using Value = V;

  /// The weight of the makespan's bound past `aim`. No other weight of it is larger than a fourth.
  static constexpr std::int32_t kExcessWeight = 1 << 13;
  /// Far below any time.
  static constexpr std::int32_t kNoTime = -(1 << 30);

  int jobs;
  int machines;
  int quads;  ///< Machines that take no time fill the last.
  int shift;  ///< The bits that times lose.

  Table<Value> times;  ///< For each end, a row for each job.
  Table<Quad> coarse_times;
  Table<Quad> start_weights;  ///< A row for each stage.
  /// For each stage, a weight for each of the parent's times and work.
  Table<std::int32_t> cell_weights;
  Table<std::int32_t> job_terms;  ///< A row for each stage.

  // For the makespan.
  Table<Value> total_work;  ///< For each end.
  Table<std::int32_t> bound_weights;
  std::int64_t aim;

  // For a sum.
  JobCosts<Value> costs;
  Table<Value> release;
  Table<Value> price;
  Table<Word> predecessors;
  Table<GuideJob> coarse_jobs;
  Table<std::int64_t> usual_cost;  ///< Taken off at each stage, only to keep the guides small.
  double cost_weight;

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    visit(times, coarse_times, start_weights, cell_weights, job_terms, total_work, bound_weights,
          costs.due, costs.weight, release, price, predecessors, coarse_jobs, usual_cost);
  }

  STAGEWISE_HD int timed_cells() const { return (kBothEnds ? 4 : 2) * machines; }
  STAGEWISE_HD static int side_at(int depth) { return kBothEnds ? depth % 2 : 0; }

  Shape shape() const {
    return {.item_bits = jobs,
            .resources = 0,
            .payload = timed_cells() + (kBothEnds ? 0 : 2),
            .children = jobs,
            .stages = jobs};
  }

  template <class LabelView>
  STAGEWISE_HD bool is_ready(const LabelView& label, int job) const {
    return kBothEnds || predecessors.size == 0 || label.includes(predecessors, job, jobs);
  }

  template <class LabelView, class Out>
  STAGEWISE_HD void branch(const LabelView& label, Out& out) const {
    label.for_each_missing(jobs, [&](int job) {
      if (out.depth == jobs - 1) {
        out.finish(job, value_with(label, job, side_at(out.depth)));
      } else if (is_ready(label, job)) {
        out.child(job);
      }
    });
  }

  template <class LabelView>
  STAGEWISE_HD void apply(const LabelView& label, int job, int depth) const {
    const int side = side_at(depth);
    const Value* const duration = &times[(side * jobs + job) * machines];
    const auto free = label.values + 2 * side * machines;
    const auto work = free + machines;
    label.add(job);
    Value time = kBothEnds ? Value{0} : release[job];
    for (int step = 0; step < machines; ++step) {
      free[step] = time = static_cast<Value>(std::max(time, free[step]) + duration[step]);
      work[step] = static_cast<Value>(work[step] + duration[step]);
    }
    if constexpr (!kBothEnds) {
      const auto cost = static_cast<Value>(costs.of(job, time));
      label[2 * machines] += cost;
      label[2 * machines + 1] += cost - price[job];
    }
  }

  template <class LabelView>
  STAGEWISE_HD std::int64_t guide(const LabelView& label, int job, Value /*bound*/,
                                  int depth) const {
    const int side = side_at(depth);
    const GuideBase base = guide_base(label, depth);
    std::uint32_t sum = base.start;
    std::int32_t time = kBothEnds ? 0 : coarse_jobs[job].release;
    std::int32_t peak = kNoTime;
    for (int step = 0; step < machines; ++step) {
      time = std::max(time, coarse_free(label, side, step));
      sum += static_cast<std::uint32_t>(time) * start_weight(depth, step);
      if constexpr (kBothEnds) peak = std::max(peak, time + coarse_beyond(label, side, step));
      time += coarse_times[(side * jobs + job) * quads + step / 4].of[step % 4];
    }
    return base.own + guide_step(sum, kBothEnds ? peak : time, job, depth);
  }

  // The parts of the guide, which its vector and device forms share.

  template <class LabelView>
  STAGEWISE_HD std::int32_t coarse_free(const LabelView& label, int side, int step) const {
    return static_cast<std::int32_t>(label[2 * side * machines + step] >> shift);
  }

  /// What a machine still needs after the next job starts on it, less `aim`.
  template <class LabelView>
  STAGEWISE_HD std::int32_t coarse_beyond(const LabelView& label, int side, int step) const {
    using Wide = decltype(Value{} + 0);
    return static_cast<std::int32_t>((beyond(label, side, step) - static_cast<Wide>(aim)) >> shift);
  }

  STAGEWISE_HD std::uint32_t start_weight(int depth, int step) const {
    return reinterpret_cast<const std::uint32_t*>(&start_weights[depth * quads])[step];
  }

  template <class LabelView>
  STAGEWISE_HD GuideBase guide_base(const LabelView& label, int depth) const {
    GuideBase base{0, 0};
    const std::int32_t* const weight = &cell_weights[depth * timed_cells()];
    for (int cell = 0; cell < timed_cells(); ++cell)
      base.own += std::int64_t{weight[cell]} * static_cast<std::int32_t>(label[cell] >> shift);
    for (int step = 0; step < machines; ++step)
      base.start -= static_cast<std::uint32_t>(coarse_free(label, side_at(depth), step)) *
                    start_weight(depth, step);
    if constexpr (!kBothEnds) {
      base.own += static_cast<std::int64_t>(
          cost_weight * static_cast<double>(label[2 * machines + 1] - usual_cost[depth]));
    }
    return base;
  }

  /// What a move adds to its parent's part. `last` is its bound less `aim`, or else the job's end.
  STAGEWISE_HD std::int32_t guide_step(std::uint32_t sum, std::int32_t last, int job,
                                       int depth) const {
    const auto times_of = [](std::int32_t first, std::int32_t second) {
      return static_cast<std::uint32_t>(first) * static_cast<std::uint32_t>(second);
    };
    sum += job_terms[depth * jobs + job];
    if constexpr (kBothEnds) {
      sum += times_of(last, bound_weights[depth]) + times_of(std::max(last, 0), kExcessWeight);
    } else {
      const GuideJob own = coarse_jobs[job];
      sum += times_of(std::max(last - own.due, own.least_lateness), own.weight);
    }
    return static_cast<std::int32_t>(sum);
  }

 private:
  /// The work that is left, and the other end.
  template <class LabelView>
  STAGEWISE_HD auto beyond(const LabelView& label, int side, int step) const {
    const int other = (3 - 2 * side) * machines - 1 - step;
    return total_work[side * machines + step] - label[(2 * side + 1) * machines + step] +
           (label[other] - label[other + machines]);
  }

  /// The value of the solution that this job completes.
  template <class LabelView>
  STAGEWISE_HD std::int64_t value_with(const LabelView& label, int job, int side) const {
    std::int64_t time = kBothEnds ? 0 : release[job];
    std::int64_t makespan = 0;
    for (int step = 0; step < machines; ++step) {
      time = std::max<std::int64_t>(time, label[2 * side * machines + step]);
      if constexpr (kBothEnds) makespan = std::max(makespan, time + beyond(label, side, step));
      time += times[(side * jobs + job) * machines + step];
    }
    return kBothEnds ? makespan : label[2 * machines] + costs.of(job, time);
  }
};

template <class Value>
using GuidedMakespan = GuidedFlowShop<Value, true>;
template <class Value>
using GuidedSum = GuidedFlowShop<Value, false>;

}  // namespace stagewise::detail
