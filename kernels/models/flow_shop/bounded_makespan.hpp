// The permutation flow shop's makespan, built from the front or from both ends.
//
// Key: the jobs placed. Resources: for each machine, when the front falls free; then, from the last
// machine to the first, how long the back needs from there to the end. The makespan never falls as
// either rises, so dominance is safe. Payload: each machine's remaining work.
//
// Bound: on any machine the front, the remaining work and the back run one after another. It is
// exact once one job is left. With both ends open, a label extends the end that leaves fewer
// children; either end alone reaches every completion, each once. Under precedences, a
// job joins the front once its predecessors are placed, and the back once its successors are.
#pragma once

#include "kernels/label.hpp"

namespace stagewise::detail {

template <class V>
struct BoundedMakespan {
  using Value = V;

  int jobs;
  int machines;
  bool both_ends;
  Table<Value> by_job;        ///< One row for each job.
  Table<Value> vector_table;  ///< For the host's vectors only.
  Table<Value> root_values;
  Value magnitude;  ///< No time or bound is larger.
  /// For each move, the jobs that must be placed. Empty without precedences.
  Table<Word> waits_for;

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    visit(by_job, waits_for);
  }

  Shape shape() const {
    const int resources = both_ends ? 2 * machines : machines;
    return {.item_bits = jobs,
            .resources = resources,
            .payload = 3 * machines - resources,
            .children = jobs,
            .stages = jobs,
            .scratch = 2 * jobs};
  }

  template <class LabelView>
  void root(const LabelView& label) const {
    for (int cell = 0; cell < 3 * machines; ++cell) label[cell] = root_values[cell];
  }

  /// A move is twice the job, plus its side: 0 for the front, 1 for the back. `time` is when the
  /// job may enter that end's first machine, and becomes when it leaves the last.
  template <class LabelView>
  STAGEWISE_HD Value child_bound(const LabelView& label, int job, int side, Value& time) const {
    Value bound = kSmallest<Value>;
    for (int step = 0; step < machines; ++step) {
      const int machine = side == 0 ? step : machines - 1 - step;
      time = std::max(time, label[side * machines + step]);
      bound = std::max(bound, static_cast<Value>(time + label[2 * machines + machine] +
                                                 label[(2 - side) * machines - 1 - step]));
      time = static_cast<Value>(time + by_job[job * machines + machine]);
    }
    return bound;
  }

  struct Survivors {
    int count = 0;
    Value slack = 0;  ///< Only breaks ties, so it may wrap.
  };

  /// Leaves the children's bounds in the scratch memory, by move.
  template <class LabelView, class Out, class Bound>
  STAGEWISE_HD Survivors bound_side(const LabelView& label, int side, Out& out,
                                    Bound bound_of) const {
    Survivors survivors;
    label.for_each_missing(jobs, [&](int job) {
      const Value bound = out.scratch[2 * job + side] = bound_of(job, side);
      if (bound > out.limit) return;
      survivors = {survivors.count + 1, static_cast<Value>(static_cast<Word>(survivors.slack) +
                                                           static_cast<Word>(out.limit - bound))};
    });
    return survivors;
  }

  template <class LabelView, class Out>
  STAGEWISE_HD void branch(const LabelView& label, Out& out) const {
    branch_by(label, out, [&](int job, int side) {
      Value time = 0;
      return child_bound(label, job, side, time);
    });
  }

  template <class LabelView, class Out, class Bound>
  STAGEWISE_HD void branch_by(const LabelView& label, Out& out, Bound bound_of) const {
    const Survivors front = bound_side(label, 0, out, bound_of);
    const Survivors back = both_ends ? bound_side(label, 1, out, bound_of) : front;
    const int side =
        back.count < front.count || (back.count == front.count && back.slack < front.slack) ? 1 : 0;
    label.for_each_missing(jobs, [&](int job) {
      if (waits_for.size > 0 && !label.includes(waits_for, 2 * job + side, jobs)) return;
      if (out.depth == jobs - 1) {
        out.finish(2 * job + side, out.scratch[2 * job + side]);
      } else {
        out.child(2 * job + side, out.scratch[2 * job + side]);
      }
    });
  }

  template <class LabelView>
  STAGEWISE_HD void apply(const LabelView& label, int move, int /*depth*/) const {
    const int job = move / 2;
    const int side = move % 2;
    label.add(job);
    Value time = kSmallest<Value>;  // The back is negative under due dates.
    for (int step = 0; step < machines; ++step) {
      const int machine = side == 0 ? step : machines - 1 - step;
      const Value duration = by_job[job * machines + machine];
      label[side * machines + step] = time =
          static_cast<Value>(std::max(time, label[side * machines + step]) + duration);
      label[2 * machines + machine] = static_cast<Value>(label[2 * machines + machine] - duration);
    }
  }
};

}  // namespace stagewise::detail
