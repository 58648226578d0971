// Parallel machines, filled one after another. A move gives a job to the current machine, or to a
// later one, which then becomes the current. One machine is the case without a later one.
//
// Key: the jobs placed, the current machine and the state of its setups. Resources: the cost, and
// when that machine falls free. The later machines are empty, and no job costs less for ending
// later, so a label that is no worse in both does no worse after any moves.
//
// Bound: the walks of host/problems/machines/bound/machine_walks.hpp.
#pragma once

#include "kernels/fine_unit.hpp"
#include "kernels/models/machines/objective.hpp"
#include "kernels/models/machines/setup_times.hpp"

namespace stagewise::detail {

/// The two best ways for a walk to go on that differ in their first job. It may also stop.
struct Continuation {
  static constexpr int kStop = -1;

  std::int64_t best = 0;
  std::int64_t other = 0;
  std::int32_t job = kStop;
  std::int32_t other_job = kStop;
};

template <class V>
struct ParallelMachines {
  using Value = V;

  int jobs;
  int machines;
  RegularCosts<Value> costs;
  SetupTimes<Value> setups;
  Table<Value> times;  ///< A row for each job; negative where a machine cannot take it.
  Table<Value> release;
  Table<Value> latest;               ///< The latest end in any solution that matters.
  Table<Value> least_cost;           ///< The least that each job costs. Empty for no bound.
  Table<std::int16_t> last_machine;  ///< The last machine that can take each job.
  Table<Word> predecessors;          ///< Only for one machine.
  Value root_cost;
  /// Machines that are all alike may be sorted by their lowest jobs. The first k then have the
  /// lowest k jobs, and none before a used one is empty.
  bool sorted;

  /// The best walks by the machine's kind, the slot and the row. For a maximum the walks cost
  /// nothing, and a positive bound shows that the jobs do not fit.
  Table<Continuation> walks;
  Table<std::int64_t> later_walks;  ///< The best walks of all the machines after each, summed.
  Table<std::int64_t> multiplier;
  Table<std::int16_t> kind;
  Value slot_length;
  int slots;
  int rows;     ///< One, or else one for no job before and one for each.
  bool by_job;  ///< Whether a label looks up its last job's row.
  int unit_bits;

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    costs.tables(visit);
    setups.tables(visit);
    visit(times, release, latest, least_cost, last_machine, predecessors, walks, later_walks,
          multiplier, kind);
  }

  Shape shape() const {
    return {.item_bits = jobs,
            .tag_bits = bits_for(machines * setups.states - 1),
            .resources = 2,
            .children = jobs * (sorted ? std::min(machines, 2) : machines),
            .stages = jobs};
  }

  template <class LabelView>
  void root(const LabelView& label) const {
    label[0] = root_cost;
  }

  template <class LabelView, class Out>
  STAGEWISE_HD void branch(const LabelView& label, Out& out) const {
    const int current = machine_of(label);
    int last = machines - 1;
    int lowest = jobs;
    std::int64_t owed = 0;
    std::int64_t least = 0;
    label.for_each_missing(jobs, [&](int job) {
      last = std::min<int>(last, last_machine[job]);
      lowest = std::min(lowest, job);
      owed += walks.size > 0 ? multiplier[job] : 0;
      least += costs.sum && least_cost.size > 0 ? least_cost[job] : 0;
    });
    if (sorted) last = std::min(last, lowest > current ? current + 1 : current);
    for (int machine = current; machine <= last; ++machine) {
      label.for_each_missing(jobs, [&](int job) {
        if (times[job * machines + machine] < 0) return;
        if (predecessors.size > 0 && !label.includes(predecessors, job, jobs)) return;
        const Value end = end_of(label, machine, job);
        if (end > latest[job]) return;
        const std::int64_t cost = costs.combine(label[0], costs.of(job, end));
        const int move = machine * jobs + job;
        if (out.depth == jobs - 1) {
          out.finish(move, cost);
          return;
        }
        const std::int64_t walked =
            walks.size > 0 ? owed - multiplier[job] + best_walks(label, machine, job, end) : 0;
        if (!costs.sum) {
          if (walked <= 0) out.child(move, cost);
        } else if (least_cost.size == 0) {
          out.child(move, kSmallest<Value>);
        } else {
          const std::int64_t rest = least - least_cost[job];
          out.child(move,
                    cost + (walks.size > 0 ? std::max(rest, to_whole(walked, unit_bits)) : rest));
        }
      });
    }
  }

  template <class LabelView>
  STAGEWISE_HD void apply(const LabelView& label, int move, int /*depth*/) const {
    const int machine = move / jobs;
    const int job = move % jobs;
    label[1] = end_of(label, machine, job);
    label[0] = static_cast<Value>(costs.combine(label[0], costs.of(job, label[1])));
    label.add(job);
    if (machines * setups.states > 1) label.set_tag(machine * setups.states + setups.after(job));
  }

 private:
  template <class LabelView>
  STAGEWISE_HD int machine_of(const LabelView& label) const {
    return machines > 1 ? label.tag() / setups.states : 0;
  }

  template <class LabelView>
  STAGEWISE_HD Value end_of(const LabelView& label, int machine, int job) const {
    const bool stays = machine == machine_of(label);
    const int state = stays && setups.states > 1 ? label.tag() - machine * setups.states : 0;
    const Value ready = (stays ? label[1] : 0) + setups(state, job, machine);
    return std::max(ready, release[job]) + times[job * machines + machine];
  }

  /// The next job is none that has been placed.
  template <class LabelView>
  STAGEWISE_HD std::int64_t best_walks(const LabelView& label, int machine, int job,
                                       Value end) const {
    const Continuation& walk =
        walks[(static_cast<std::size_t>(kind[machine]) * slots + end / slot_length) * rows +
              (by_job ? job + 1 : 0)];
    const bool placed = walk.job == job || (walk.job != Continuation::kStop && label.has(walk.job));
    return (placed ? walk.other : walk.best) + later_walks[machine];
  }
};

}  // namespace stagewise::detail
