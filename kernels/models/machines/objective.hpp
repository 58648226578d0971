// A regular objective: each job costs more, or the same, the later it ends, and the costs are added
// or the largest is taken. It is the part that the shops' models share.
#pragma once

#include "kernels/label.hpp"

namespace stagewise::detail {

enum class Penalty : std::uint8_t {
  kLinear,  ///< weight × (end − due)
  kTardy,   ///< weight × max(0, end − due)
  kUnit,    ///< weight, if end > due
  kCurve,   ///< The job's own curve at end − due. Only `RegularCosts` knows it.
};

template <class Value>
struct JobCosts {
  Penalty penalty;
  bool sum;  ///< The costs are added; else the largest is taken.
  Table<Value> due;
  Table<Value> weight;

  STAGEWISE_HD std::int64_t of(int job, std::int64_t end) const {
    const std::int64_t lateness = end - due[job];
    if (penalty == Penalty::kLinear) return weight[job] * lateness;
    if (lateness <= 0) return 0;
    return penalty == Penalty::kTardy ? weight[job] * lateness : std::int64_t{weight[job]};
  }

  STAGEWISE_HD std::int64_t combine(std::int64_t total, std::int64_t cost) const {
    return sum ? total + cost : std::max(total, cost);
  }

  /// The cost of no jobs.
  STAGEWISE_HD Value nothing() const {
    return sum ? Value{0} : static_cast<Value>(kSmallest<Value> + 1);
  }
};

/// A corner of a job's cost curve.
struct CostPoint {
  std::int64_t time;
  std::int64_t cost;

  static void fields(auto& self, auto& archive) { archive(self.time, self.cost); }
};

/// Job costs that may also be curves. A curve is flat before its first point, straight between two,
/// rounded down, and keeps its last slope. Two points at one time are a step just after it.
template <class Value>
struct RegularCosts : JobCosts<Value> {
  Table<CostPoint> points;
  Table<int> first_point;  ///< Each job's first point, and then the number of points.

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    visit(this->due, this->weight, points, first_point);
  }

  STAGEWISE_HD std::int64_t of(int job, std::int64_t end) const {
    if (this->penalty != Penalty::kCurve) return JobCosts<Value>::of(job, end);
    end -= this->due[job];
    const int first = first_point[job];
    int next = first;
    while (next + 1 < first_point[job + 1] && points[next].time < end) ++next;
    if (next == first) return points[first].cost;
    const CostPoint from = points[next - 1];
    const CostPoint to = points[next];
    if (to.time == from.time) return to.cost;
    return from.cost + (to.cost - from.cost) * (end - from.time) / (to.time - from.time);
  }

  /// The last end, from `least` to `most`, at which the job costs at most `allowed`; else the time
  /// before `least`.
  STAGEWISE_HD std::int64_t latest_end(int job, std::int64_t allowed, std::int64_t least,
                                       std::int64_t most) const {
    if (of(job, most) <= allowed) return most;
    if (most < least || of(job, least) > allowed) return least - 1;
    if (this->penalty == Penalty::kUnit) return this->due[job];
    if (this->penalty != Penalty::kCurve)
      return this->due[job] - divide_up(-allowed, this->weight[job]);
    while (least + 1 < most) {
      const std::int64_t middle = least + (most - least) / 2;
      (of(job, middle) <= allowed ? least : most) = middle;
    }
    return least;
  }
};

}  // namespace stagewise::detail
