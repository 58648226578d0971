// Shang's Pareto recurrence for the permutation flow shop's makespan, with dominance alone.
// Practical to about 25 jobs on three machines.
//
// Key: the jobs placed. Resources: when each machine falls free, last machine first. Later jobs
// start no later after a prefix whose machines are all free no later, so that prefix dominates. The
// first machine's time follows from the key and is payload.
#pragma once

#include "kernels/label.hpp"

namespace stagewise::detail {

template <class V>
struct ParetoMakespan {
  using Value = V;

  int jobs;
  int machines;
  Table<Value> times;  ///< One row for each job.

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    visit(times);
  }

  Shape shape() const {
    return {.item_bits = jobs,
            .resources = machines - 1,
            .payload = 1,
            .children = jobs,
            .stages = jobs};
  }

  /// Calls `done(cell, time)` as the job leaves each machine, and returns the last such time.
  template <class LabelView, class Done>
  STAGEWISE_HD Value pass(const LabelView& label, int job, Done&& done) const {
    Value time = 0;
    for (int machine = 0; machine < machines; ++machine) {
      const int cell = machines - 1 - machine;
      time = static_cast<Value>(std::max(time, label[cell]) + times[job * machines + machine]);
      done(cell, time);
    }
    return time;
  }

  template <class LabelView, class Out>
  STAGEWISE_HD void branch(const LabelView& label, Out& out) const {
    label.for_each_missing(jobs, [&](int job) {
      if (out.depth == jobs - 1) {
        out.finish(job, pass(label, job, [](int, Value) {}));
      } else {
        out.child(job);
      }
    });
  }

  template <class LabelView>
  STAGEWISE_HD void apply(const LabelView& label, int job, int /*depth*/) const {
    label.add(job);
    pass(label, job, [&](int cell, Value time) { label[cell] = time; });
  }
};

}  // namespace stagewise::detail
