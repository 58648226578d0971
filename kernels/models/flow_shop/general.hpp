// The permutation flow shop under any regular objective, with release dates, deadlines, precedences
// and setups, and optionally with blocking or no waiting.
//
// Key: the jobs placed, and the last one's family if setups depend on it. Resources: the cost and
// each machine's free time, as on one machine (one_machine.hpp), with the same sharper form cost +
// W × time where it is safe (Shang's equation 4.4): if every machine is at most δ later, so is
// every later job. The first machine's time is compared only when it does not follow from the key.
#pragma once

#include "kernels/fine_unit.hpp"
#include "kernels/models/machines/moore_hodgson.hpp"
#include "kernels/models/machines/objective.hpp"
#include "kernels/models/machines/setup_times.hpp"

namespace stagewise::detail {

template <class V>
struct GeneralFlowShop {
  using Value = V;

  int jobs;
  int machines;
  RegularCosts<Value> costs;
  SetupTimes<Value> setups;
  Table<Value> times;  ///< One row for each job.
  Table<Value> after;  ///< For each job and machine, the job's work on the later machines.
  Table<Value> busy;   ///< For each job and machine, the duration with the least setup.
  Table<Value> release;
  Table<Value> latest;  ///< The latest end in any solution that matters.
  Table<Word> predecessors;
  /// One row for each machine: the jobs by rising `busy`, by Smith's ratio, by latest end there and
  /// by due date there.
  Table<std::uint16_t> by_duration;
  Table<std::uint16_t> by_ratio;
  Table<std::uint16_t> by_latest;
  Table<std::uint16_t> by_due;
  Value root_cost;
  bool no_wait;
  bool blocking;
  bool first_machine_varies;
  bool sharper;
  bool bounded;
  bool has_deadlines;
  bool machine_bounds;  ///< Whether the costly bound is worth its time.

  /// For the flow time on two machines (lag_relaxation.hpp); else empty.
  Table<std::int64_t> rest;
  int lags;
  Value lag_unit;
  /// For other sums with equal weights (position_relaxation.hpp); else empty.
  Table<std::int64_t> crossing;
  Table<std::int64_t> later_positions;
  std::int64_t least_later;  ///< No set of jobs costs less, with unit weights.
  /// Each job's multiplier, in whichever relaxation is used.
  Table<std::int64_t> multiplier;
  int unit_bits;

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    costs.tables(visit);
    setups.tables(visit);
    visit(times, after, busy, release, latest, predecessors, by_duration, by_ratio, by_latest,
          by_due, rest, crossing, later_positions, multiplier);
  }

  /// Cell 0 is the cost. Then come the compared forms of the times, last machine first, and if
  /// those are not the times themselves, the times.
  STAGEWISE_HD int compared(int machine) const { return machines - machine; }
  STAGEWISE_HD int free(int machine) const { return compared(machine) + (sharper ? machines : 0); }

  Shape shape() const {
    const int resources = machines + (first_machine_varies ? 1 : 0);
    return {.item_bits = jobs,
            .tag_bits = setups.tag_bits(),
            .resources = resources,
            .payload = free(0) + 1 - resources,
            .children = jobs,
            .stages = jobs,
            .scratch = jobs};
  }

  template <class LabelView>
  void root(const LabelView& label) const {
    label[0] = root_cost;
  }

  /// Calls `done(machine, time)` as the job leaves each machine, and returns the last such time.
  template <class LabelView, class Setup, class Done>
  STAGEWISE_HD Value pass(const LabelView& label, int job, Setup&& setup, Done&& done) const {
    const int row = job * machines;
    Value time = release[job];
    for (int machine = 0; no_wait && machine < machines; ++machine) {
      time = std::max<Value>(
          time, label[free(machine)] + setup(machine) -
                    (after[row] + times[row] - after[row + machine] - times[row + machine]));
    }
    for (int machine = 0; machine < machines; ++machine) {
      time = std::max<Value>(time, label[free(machine)] + setup(machine));
      if (blocking && machine > 0) done(machine - 1, time);
      time += times[row + machine];
      if (!blocking || machine == machines - 1) done(machine, time);
    }
    return time;
  }

  /// Calls `pass` with the setups that the label calls for.
  template <class LabelView, class Done>
  STAGEWISE_HD Value append(const LabelView& label, int job, Done&& done) const {
    if (setups.times.size == 0) return pass(label, job, [](int) { return Value{0}; }, done);
    const int state = setups.states > 1 ? label.tag() : 0;
    return pass(label, job, [&](int machine) { return setups(state, job, machine); }, done);
  }

  template <class LabelView, class Out>
  STAGEWISE_HD void branch(const LabelView& label, Out& out) const {
    std::int64_t owed = 0;
    if (multiplier.size > 0)
      label.for_each_missing(jobs, [&](int job) { owed += multiplier[job]; });
    label.for_each_missing(jobs, [&](int job) {
      if (predecessors.size > 0 && !label.includes(predecessors, job, jobs)) return;
      std::int64_t crossed = 0;
      const Value end = append(label, job, [&](int machine, Value time) {
        if (crossing.size > 0) crossed += crossing[(out.depth + 1) * machines + machine] * time;
      });
      if (end > latest[job]) return;
      std::int64_t bound = costs.combine(label[0], costs.of(job, end));
      if (out.depth == jobs - 1) {
        out.finish(job, bound);
        return;
      }
      if (rest.size > 0) {
        const std::int64_t lag = (label[free(1)] - label[free(0)]) / lag_unit;
        const std::int64_t later = rest[(out.depth * lags + lag) * jobs + job] + owed;
        bound = std::max(bound, label[0] + std::int64_t{jobs - out.depth} * label[free(0)] +
                                    to_whole(later, unit_bits));
      }
      if (crossing.size > 0) {
        // The flow to the later positions' ends starts from the child's free times.
        const std::int64_t later =
            crossed + later_positions[out.depth + 1] + owed - multiplier[job];
        bound += costs.weight[0] * std::max(to_whole(later, unit_bits), least_later);
      }
      out.child(job, bound);
    });
  }

  template <class LabelView>
  STAGEWISE_HD void apply(const LabelView& label, int job, int /*depth*/) const {
    const Value end =
        append(label, job, [&](int machine, Value time) { label[free(machine)] = time; });
    label[0] = static_cast<Value>(costs.combine(label[0], costs.of(job, end)));
    label.add(job);
    if (setups.states > 1) label.set_tag(setups.after(job));
    if (!bounded) return;
    // No machine is needed before the shortest remaining job could have left the one before it.
    // A setup may pass before then, though, and the table knows only the true lags.
    for (int machine = 1; machine < machines && rest.size + setups.times.size == 0; ++machine) {
      int rank = 0;
      while (rank + 1 < jobs && label.has(by_duration[(machine - 1) * jobs + rank])) ++rank;
      const Value shortest =
          times[by_duration[(machine - 1) * jobs + rank] * machines + machine - 1];
      label[free(machine)] =
          std::max<Value>(label[free(machine)], label[free(machine - 1)] + shortest);
    }
    if (!sharper) return;
    std::int64_t weight = 0;
    label.for_each_missing(jobs, [&](int other) { weight += costs.weight[other]; });
    for (int machine = 0; machine < machines; ++machine)
      label[compared(machine)] = static_cast<Value>(label[0] + weight * label[free(machine)]);
  }

  /// No job ends before it would if it came next, with its least setups. And each machine alone is
  /// a one-machine problem, with each job's later work as its tail.
  template <class LabelView, class Context>
  STAGEWISE_HD std::int64_t bound(const LabelView& label, const Context& context) const {
    if (!machine_bounds) return label.bound();
    std::int64_t each_next = costs.nothing();
    bool in_time = true;
    label.for_each_missing(jobs, [&](int job) {
      const Value end = context.scratch[job] = pass(
          label, job,
          [&](int machine) {
            return busy[job * machines + machine] - times[job * machines + machine];
          },
          [](int, Value) {});
      in_time = in_time && end <= latest[job];
      each_next = costs.combine(each_next, costs.of(job, end));
    });
    std::int64_t remaining = each_next;
    for (int machine = 0;
         machine < machines && in_time && costs.combine(label[0], remaining) <= context.limit;
         ++machine) {
      if (has_deadlines) in_time = meets_deadlines(label, machine);
      if (costs.sum && costs.penalty != Penalty::kCurve)
        remaining = std::max(remaining, costs.penalty == Penalty::kUnit
                                            ? tardy_weight(label, machine, context.scratch)
                                            : smith_bound(label, machine, context.scratch));
      if (costs.sum && costs.penalty == Penalty::kTardy)
        remaining = std::max(remaining, matched_tardiness(label, machine));
    }
    return in_time ? costs.combine(label[0], remaining) : kLargest<std::int64_t>;
  }

 private:
  /// Earliest deadline first meets them all if any order does (Jackson).
  template <class LabelView>
  STAGEWISE_HD bool meets_deadlines(const LabelView& label, int machine) const {
    std::int64_t time = label[free(machine)];
    for (int rank = 0; rank < jobs; ++rank) {
      const int job = by_latest[machine * jobs + rank];
      if (label.has(job)) continue;
      time += busy[job * machines + machine];
      if (time + after[job * machines + machine] > latest[job]) return false;
    }
    return true;
  }

  template <class LabelView, class Cells>
  STAGEWISE_HD std::int64_t tardy_weight(const LabelView& label, int machine, Cells scratch) const {
    TardyCount<Value, Cells> tardy{scratch, label[free(machine)]};
    for (int rank = 0; rank < jobs; ++rank) {
      const int job = by_due[machine * jobs + rank];
      const int cell = job * machines + machine;
      if (!label.has(job)) tardy.add(busy[cell], costs.due[job] - after[cell], costs.weight[job]);
    }
    return tardy.least_cost();
  }

  /// Smith's rule minimises the weighted ends. Tardiness is at least lateness, and at least zero
  /// for the jobs that could still be on time, which are left out.
  template <class LabelView, class Cells>
  STAGEWISE_HD std::int64_t smith_bound(const LabelView& label, int machine,
                                        Cells end_if_next) const {
    std::int64_t time = label[free(machine)];
    std::int64_t total = 0;
    for (int rank = 0; rank < jobs; ++rank) {
      const int job = by_ratio[machine * jobs + rank];
      const bool counts = !label.has(job) &&
                          (costs.penalty == Penalty::kLinear || end_if_next[job] >= costs.due[job]);
      time += counts ? busy[job * machines + machine] : 0;
      total += counts
                   ? costs.weight[job] * (time + after[job * machines + machine] - costs.due[job])
                   : 0;
    }
    return total;
  }

  /// The k-th job to leave the machine does so no sooner than with the shortest first, and
  /// tardiness is least when those times meet the due dates in order (Chu). Each counts with the
  /// least weight.
  template <class LabelView>
  STAGEWISE_HD std::int64_t matched_tardiness(const LabelView& label, int machine) const {
    std::int64_t time = label[free(machine)];
    std::int64_t total = 0;
    Value least_weight = kLargest<Value>;
    for (int rank = 0, due_rank = 0; rank < jobs; ++rank) {
      const int job = by_duration[machine * jobs + rank];
      if (label.has(job)) continue;
      while (label.has(by_due[machine * jobs + due_rank])) ++due_rank;
      const int matched = by_due[machine * jobs + due_rank++];
      time += busy[job * machines + machine];
      total += std::max<std::int64_t>(
          0, time + after[matched * machines + machine] - costs.due[matched]);
      least_weight = std::min(least_weight, costs.weight[job]);
    }
    return total * least_weight;
  }
};

}  // namespace stagewise::detail
