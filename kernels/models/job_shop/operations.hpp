// A job shop's operations, numbered job by job. A label's set holds those that are scheduled, which
// are always the first few of each job.
#pragma once

#include "kernels/label.hpp"

namespace stagewise::detail {

template <class Value>
struct Operations {
  int jobs;
  int machines;
  int count;
  int most_on_machine;
  Table<int> job_start;  ///< Each job's first operation, then `count`.
  /// Where each machine's operations start in `on_machine`, then `count`.
  Table<int> machine_start;
  Table<int> on_machine;
  Table<int> machine;
  Table<int> job;
  Table<Value> duration;
  /// For each operation, the operation at its step in the last identical job before its own, or -1.
  /// May be empty.
  Table<int> twin;

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    visit(job_start, machine_start, on_machine, machine, job, duration, twin);
  }

  /// A job's next operation, or -1 if it is finished.
  template <class LabelView>
  STAGEWISE_HD int next(const LabelView& label, int of_job) const {
    const int end = job_start[of_job + 1];
    if (count < kWordBits) {
      const int start = job_start[of_job];
      const int operation = start + lowest_bit((~label.key[0] | Word{1} << count) >> start);
      return operation < end ? operation : -1;
    }
    for (int first = job_start[of_job]; first < end; first = (first | 63) + 1) {
      const Word open = label.missing(first >> 6, end) >> (first & 63);
      if (open != 0) return first + lowest_bit(open);
    }
    return -1;
  }

  /// Identical jobs may run in one order on all machines: giving the earliest start of each step to
  /// the first of them, and so on, keeps a schedule feasible.
  template <class LabelView>
  STAGEWISE_HD bool waits_for_twin(const LabelView& label, int operation) const {
    return twin.size > 0 && twin[operation] >= 0 && !label.has(twin[operation]);
  }

  /// Calls `visit(operation)` for each of a machine's operations that is not scheduled.
  template <class LabelView, class Visit>
  STAGEWISE_HD void for_each_waiting(const LabelView& label, int at_machine, Visit&& visit) const {
    for (int index = machine_start[at_machine]; index < machine_start[at_machine + 1]; ++index) {
      if (!label.has(on_machine[index])) visit(on_machine[index]);
    }
  }
};

}  // namespace stagewise::detail
