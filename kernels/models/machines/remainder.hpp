// Lower bounds on what the jobs that a label lacks will cost on one machine that is free from
// `time`.
#pragma once

#include "kernels/models/machines/moore_hodgson.hpp"
#include "kernels/models/machines/objective.hpp"

namespace stagewise::detail {

template <class Value>
struct MachineJobs {
  int count;
  JobCosts<Value> costs;
  Table<Value> duration;
  Table<Value> release;
  Table<Value> latest;    ///< The latest end in any solution that matters.
  Table<int> by_release;  ///< Jobs by rising release date.
  Table<int> by_ratio;    ///< Jobs by rising duration for each unit of weight.
  Table<int> by_due;      ///< Empty unless `least_tardy_weight` is to be used.

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    visit(costs.due, costs.weight, duration, release, latest, by_release, by_ratio, by_due);
  }

  STAGEWISE_HD std::int64_t end_after(int job, std::int64_t time) const {
    return std::max<std::int64_t>(time, release[job]) + duration[job];
  }

  /// No job costs less than if it came next. And those whose cost rises with every moment from then
  /// on cost at least what Smith's rule gives them with the others, and the release dates, left
  /// out.
  template <class LabelView>
  STAGEWISE_HD std::int64_t least_cost(const LabelView& label, std::int64_t time) const {
    std::int64_t each_next = costs.nothing();
    std::int64_t smith = 0;
    std::int64_t end = time;
    for (int rank = 0; rank < count; ++rank) {
      const int job = by_ratio[rank];
      if (label.has(job)) continue;
      each_next = costs.combine(each_next, costs.of(job, end_after(job, time)));
      if (costs.penalty == Penalty::kLinear ||
          (costs.penalty == Penalty::kTardy && time + duration[job] >= costs.due[job])) {
        end += duration[job];
        smith += costs.sum ? costs.of(job, end) : 0;
      }
    }
    return costs.sum ? std::max(each_next, smith) : each_next;
  }

  /// For an objective that counts tardy jobs. Leaving out the release dates makes none later.
  template <class LabelView, class Cells>
  STAGEWISE_HD std::int64_t least_tardy_weight(const LabelView& label, std::int64_t time,
                                               Cells scratch) const {
    TardyCount<Value, Cells> tardy{scratch, time};
    for (int rank = 0; rank < count; ++rank) {
      const int job = by_due[rank];
      if (!label.has(job)) tardy.add(duration[job], costs.due[job], costs.weight[job]);
    }
    return tardy.least_cost();
  }

  /// Runs the jobs with interruptions allowed, always the released one of least `urgency(job,
  /// left)`, and calls `done(job, end)` for each until that returns false. Needs `2 * count` of
  /// scratch.
  template <class LabelView, class Cells, class Urgency, class Done>
  STAGEWISE_HD bool preempt(const LabelView& label, std::int64_t time, Cells scratch,
                            Urgency urgency, Done done) const {
    const Cells ready = scratch;  // The most urgent last.
    const Cells left = scratch + count;
    int waiting = 0;
    for (int rank = 0; rank <= count; ++rank) {
      const int arriving = rank < count ? by_release[rank] : -1;
      if (arriving >= 0 && label.has(arriving)) continue;
      const std::int64_t until =
          arriving >= 0 ? std::int64_t{release[arriving]} : kLargest<std::int64_t>;
      for (; waiting > 0 && time + left[waiting - 1] <= until; --waiting) {
        time += left[waiting - 1];
        if (!done(static_cast<int>(ready[waiting - 1]), time)) return false;
      }
      if (arriving < 0) break;
      if (waiting > 0 && time < until)
        left[waiting - 1] = static_cast<Value>(left[waiting - 1] - (until - time));
      time = std::max(time, until);
      int place = waiting++;
      for (; place > 0 && urgency(static_cast<int>(ready[place - 1]), left[place - 1]) <
                              urgency(arriving, duration[arriving]);
           --place) {
        ready[place] = ready[place - 1];
        left[place] = left[place - 1];
      }
      ready[place] = static_cast<Value>(arriving);
      left[place] = duration[arriving];
    }
    return true;
  }

  /// Earliest deadline first meets all deadlines if any schedule with interruptions does (Horn).
  template <class LabelView, class Cells>
  STAGEWISE_HD bool can_meet_deadlines(const LabelView& label, std::int64_t time,
                                       Cells scratch) const {
    return preempt(
        label, time, scratch, [this](int job, Value) { return latest[job]; },
        [this](int job, std::int64_t end) { return end <= latest[job]; });
  }

  /// Shortest remaining time first minimises the sum of the ends with interruptions (Schrage). For
  /// linear costs of equal weight.
  template <class LabelView, class Cells>
  STAGEWISE_HD std::int64_t least_flow_time(const LabelView& label, std::int64_t time,
                                            Cells scratch) const {
    std::int64_t total = 0;
    preempt(
        label, time, scratch, [](int, Value left) { return left; },
        [&](int job, std::int64_t end) {
          total += costs.of(job, end);
          return true;
        });
    return total;
  }
};

/// Compares two neighbours that follow `time` with their other order.
///
/// If the other order costs strictly less, ends no later and breaks no constraint, then swapping
/// improves any sequence that has this pair here, so no optimum has it. For summed costs.
template <class Value>
struct PairRule {
  Table<Value> deadline;  ///< The user's own deadlines.
  /// The user's own precedences, closed: a row of predecessors for each job.
  Table<Word> fixed_order;

  STAGEWISE_HD bool swap_is_better(const MachineJobs<Value>& jobs, int first, int second,
                                   std::int64_t time) const {
    const std::int64_t first_end = jobs.end_after(first, time);
    const std::int64_t end = jobs.end_after(second, first_end);
    const std::int64_t swapped_first_end = jobs.end_after(second, time);
    const std::int64_t swapped_end = jobs.end_after(first, swapped_first_end);
    if (swapped_end > end || swapped_end > deadline[first]) return false;
    if (jobs.costs.of(second, swapped_first_end) + jobs.costs.of(first, swapped_end) >=
        jobs.costs.of(first, first_end) + jobs.costs.of(second, end)) {
      return false;
    }
    return (fixed_order[second * words_for(jobs.count) + (first >> 6)] >> (first & 63) & 1) == 0;
  }
};

}  // namespace stagewise::detail
