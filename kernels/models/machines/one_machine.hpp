// One machine under any regular objective: Shang's Pareto recurrence. With dominance alone it is
// practical to about 25 jobs.
//
// Key: the jobs placed. Resources: the cost and, with release dates, the time, since a prefix that
// is cheaper and ends no later is no worse before any completion. Where a delay of one unit costs
// the remaining jobs at most their weight W, and there are no deadlines, the time is replaced by
// cost + W × time (Shang's equation 4.2): a prefix that ends later still dominates if it has saved
// what its delay can cost. Without release dates the sequence can also be built from the end.
//
// Bound: the Lagrangian table of time_relaxation.hpp, then those of remainder.hpp.
#pragma once

#include "kernels/models/machines/remainder.hpp"
#include "kernels/models/machines/time_bound.hpp"

namespace stagewise::detail {

template <class V>
struct OneMachine {
  using Value = V;
  enum Cell : std::uint8_t { kCost, kRival, kTime, kLast, kTimeBeforeLast, kCells };

  MachineJobs<Value> jobs;
  PairRule<Value> pairs;
  Table<Word> waits_for;  ///< For each job, those that must be placed before it may be.
  Value root_cost;
  Value root_time;
  bool backward;
  bool timed;      ///< There are release dates.
  bool sharper;    ///< Equation 4.2 applies.
  bool bounded;    ///< If not, this is the plain recurrence.
  bool selective;  ///< Use the rules that keep some optimum, not all.
  bool has_deadlines;
  bool flow_time;  ///< Linear costs of equal weight, summed.

  TimeBound table;

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    jobs.tables(visit);
    visit(pairs.deadline, pairs.fixed_order, waits_for);
    table.tables(visit);
  }

  Shape shape() const {
    const int resources = timed ? 2 : 1;
    return {.item_bits = jobs.count,
            .resources = resources,
            .payload = (bounded ? kCells : kLast) - resources,
            .children = jobs.count,
            .stages = jobs.count,
            .scratch = 2 * jobs.count};
  }

  template <class LabelView>
  void root(const LabelView& label) const {
    label[kCost] = root_cost;
    label[kTime] = root_time;
  }

  template <class LabelView, class Out>
  STAGEWISE_HD void branch(const LabelView& label, Out& out) const {
    const std::int64_t time = label[kTime];
    TimeBound::Owed owed;
    int forced = -1;
    std::int64_t first_end = kLargest<std::int64_t>;
    label.for_each_missing(jobs.count, [&](int job) {
      if (table.applies()) table.owe(job, owed);
      if (!selective || !label.includes(waits_for, job, jobs.count)) return;
      // A job that fits wholly into the idle time before another loses nothing by going there.
      if (timed && jobs.end_after(job, time) < first_end)
        first_end = jobs.end_after(forced = job, time);
      // A job that costs nothing in the last place loses nothing by taking it (Elmaghraby).
      if (backward && time <= pairs.deadline[job] && jobs.costs.penalty != Penalty::kLinear &&
          jobs.costs.of(job, time) == 0)
        forced = job;
    });
    label.for_each_missing(jobs.count, [&](int job) {
      if (forced >= 0 && job != forced &&
          (backward || std::max<std::int64_t>(time, jobs.release[job]) >= first_end))
        return;
      const std::int64_t end = backward ? time : jobs.end_after(job, time);
      if (end > jobs.latest[job] || !label.includes(waits_for, job, jobs.count) ||
          is_beaten_by_swap(label, job, out.depth))
        return;
      const std::int64_t cost = jobs.costs.combine(label[kCost], jobs.costs.of(job, end));
      if (out.depth == jobs.count - 1) {
        out.finish(job, cost);
      } else if (!table.applies()) {
        out.child(job, cost);
      } else if (const std::int64_t others = table.others(
                     owed, job, jobs.count, backward ? end - jobs.duration[job] : end, backward);
                 others != kLargest<std::int64_t>) {
        out.child(job, cost + std::max<std::int64_t>(others, 0));
      }
    });
  }

  template <class LabelView>
  STAGEWISE_HD void apply(const LabelView& label, int job, int /*depth*/) const {
    const Value before = label[kTime];
    const std::int64_t end = backward ? before : jobs.end_after(job, before);
    label.add(job);
    label[kCost] = static_cast<Value>(jobs.costs.combine(label[kCost], jobs.costs.of(job, end)));
    label[kTime] = static_cast<Value>(backward ? end - jobs.duration[job] : end);
    if (bounded) {
      label[kLast] = static_cast<Value>(job);
      label[kTimeBeforeLast] = before;
    }
    if (!timed) return;
    // Nothing can use the machine before the next release.
    Value next_release = kLargest<Value>;
    std::int64_t weight = 0;
    label.for_each_missing(jobs.count, [&](int other) {
      next_release = std::min(next_release, jobs.release[other]);
      weight += jobs.costs.weight[other];
    });
    if (next_release != kLargest<Value>) label[kTime] = std::max(label[kTime], next_release);
    label[kRival] =
        sharper ? static_cast<Value>(label[kCost] + weight * label[kTime]) : label[kTime];
  }

  template <class LabelView, class Context>
  STAGEWISE_HD std::int64_t bound(const LabelView& label, const Context& context) const {
    const std::int64_t time = backward ? 0 : label[kTime];
    if (has_deadlines && !jobs.can_meet_deadlines(label, time, context.scratch))
      return kLargest<std::int64_t>;
    if (flow_time && timed)
      return label[kCost] + jobs.least_flow_time(label, time, context.scratch);
    const std::int64_t tardy =
        jobs.by_due.size > 0 ? label[kCost] + jobs.least_tardy_weight(label, time, context.scratch)
                             : kSmallest<Value>;
    return table.applies()
               ? tardy
               : std::max(tardy, jobs.costs.combine(label[kCost], jobs.least_cost(label, time)));
  }

 private:
  template <class LabelView>
  STAGEWISE_HD bool is_beaten_by_swap(const LabelView& label, int job, int depth) const {
    if (!bounded || !jobs.costs.sum || depth == 0) return false;
    const int last = static_cast<int>(label[kLast]);
    return backward ? pairs.swap_is_better(jobs, job, last, label[kTime] - jobs.duration[job])
                    : pairs.swap_is_better(jobs, last, job, label[kTimeBeforeLast]);
  }
};

}  // namespace stagewise::detail
