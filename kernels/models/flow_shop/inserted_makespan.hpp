// The permutation flow shop's makespan by insertion: a label is an order of some jobs, and a move
// puts one more into any of its gaps. Where jobs are long or short on all machines, a few of them
// decide the makespan, and this never tries the orders of the others. Labels are not compared.
//
// Key: the jobs placed. Payload: their order.
//
// Bound: take a set of machines, and a path through the placed jobs that goes from each to the next
// on one of those. Any other job lengthens that path by its duration on the machine of its gap, so
// by at least its shortest in the set. With all machines in the set, this is exact for a whole
// sequence.
//
// The job to place is the one with the fewest gaps within the limit, for each of the times that it
// has had none before. Any choice reaches every sequence once.
#pragma once

#include "kernels/label.hpp"

namespace stagewise::detail {

template <class V>
struct InsertedMakespan {
  using Value = V;

  int jobs;
  int machines;
  Table<Value> arrival;  ///< For each job, its work before each machine, and in all.
  Table<Value> ends;     ///< The empty front and back, as `BoundedMakespan` orders them.
  Table<int> set_start;  ///< Where each set starts in `set_machines`, and where the last ends.
  Table<int> set_machines;
  Table<Value> shortest;  ///< For each set, each job's shortest duration in it.
  Table<int> longest_first;
  Table<int> failures;    ///< For each job; at least one.
  Table<Word> waits_for;  ///< Each job's predecessors and successors, as in `BoundedMakespan`.

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    visit(arrival, ends, set_start, set_machines, shortest, longest_first, failures, waits_for);
  }

  /// The scratch memory has the paths before and after each gap, then each job's bound in each gap.
  STAGEWISE_HD int path_cells() const { return 2 * jobs * machines; }

  Shape shape() const {
    return {.item_bits = jobs,
            .resources = 0,
            .payload = jobs,
            .children = jobs,
            .stages = jobs,
            .scratch = path_cells() + (jobs + 1) * (jobs + 1) / 4};
  }

  struct Choice {
    int job = -1;
    int gaps = 0;
    int bounds = 0;  ///< Where the job's bounds are in the scratch memory.
  };

  template <class LabelView, class Cells>
  STAGEWISE_HD Choice choose(const LabelView& label, int placed, Value limit, Cells scratch) const {
    const Cells bounds = scratch + path_cells();
    int row = 0;
    for (int rank = 0; rank < jobs; ++rank) {
      if (!label.has(longest_first[rank]))
        start_bounds(label, placed, longest_first[rank], bounds + row++ * (placed + 1));
    }
    for (int set = 0; set + 1 < static_cast<int>(set_start.size); ++set)
      raise_bounds(label, placed, set, limit, scratch);
    Choice best;
    for (int rank = 0, first = path_cells(); rank < jobs; ++rank) {
      const int job = longest_first[rank];
      if (label.has(job)) continue;
      int gaps = 0;
      for (int gap = 0; gap <= placed; ++gap) gaps += scratch[first + gap] <= limit ? 1 : 0;
      if (best.job < 0 ||
          std::int64_t{gaps} * failures[best.job] < std::int64_t{best.gaps} * failures[job])
        best = {job, gaps, first};
      first += placed + 1;
    }
    return best;
  }

  /// A move is the job times the number of jobs, plus its gap.
  template <class LabelView, class Out>
  STAGEWISE_HD void branch(const LabelView& label, Out& out) const {
    const Choice choice = choose(label, out.depth, out.limit, out.scratch);
    for (int gap = 0; gap <= out.depth; ++gap) {
      const Value bound = out.scratch[choice.bounds + gap];
      if (bound == kLargest<Value>) continue;
      if (out.depth == jobs - 1) {
        out.finish(choice.job * jobs + gap, bound);
      } else {
        out.child(choice.job * jobs + gap, bound);
      }
    }
  }

  template <class LabelView>
  STAGEWISE_HD void apply(const LabelView& label, int move, int depth) const {
    const int job = move / jobs;
    for (int place = depth; place > move % jobs; --place) label[place] = label[place - 1];
    label[move % jobs] = static_cast<Value>(job);
    label.add(job);
  }

 private:
  STAGEWISE_HD bool is_in_row(int row, int job) const {
    return (waits_for[row * words_for(jobs) + (job >> 6)] >> (job & 63) & 1) != 0;
  }

  /// Zero in the gaps between the job's predecessors and its successors, and `kLargest` in the
  /// others.
  template <class LabelView, class Cells>
  STAGEWISE_HD void start_bounds(const LabelView& label, int placed, int job, Cells bounds) const {
    int first = 0;
    int last = placed;
    for (int place = 0; waits_for.size > 0 && place < placed; ++place) {
      if (is_in_row(2 * job, static_cast<int>(label[place]))) first = place + 1;
      if (is_in_row(2 * job + 1, static_cast<int>(label[place]))) last = std::min(last, place);
    }
    for (int gap = 0; gap <= placed; ++gap)
      bounds[gap] = gap >= first && gap <= last ? 0 : kLargest<Value>;
  }

  /// Takes the longest paths to each machine of a set, in `from`, through a job, and shows each to
  /// `visit`.
  template <class Cells, class Visit>
  STAGEWISE_HD void pass(int job, const int* set, int size, Cells from, Visit&& visit) const {
    const Value* const work = &arrival[job * (machines + 1)];
    Value lead = kSmallest<Value>;
    for (int index = 0; index < size; ++index) {
      lead = std::max<Value>(lead, from[index] - work[set[index]]);
      visit(index, lead + work[set[index] + 1]);
    }
  }

  template <class LabelView, class Cells>
  STAGEWISE_HD void raise_bounds(const LabelView& label, int placed, int number, Value limit,
                                 Cells scratch) const {
    const int* const set = &set_machines[set_start[number]];
    const int size = set_start[number + 1] - set_start[number];
    const Cells before = scratch;
    const Cells after = scratch + jobs * machines;
    for (int index = 0; index < size; ++index) {
      before[index] = ends[set[index]];
      after[placed * size + index] = ends[2 * machines - 1 - set[index]];
    }
    for (int place = 0; place < placed; ++place) {
      pass(static_cast<int>(label[place]), set, size, before + place * size,
           [&](int index, Value length) { before[(place + 1) * size + index] = length; });
      const int mirror = placed - 1 - place;
      const Value* const work = &arrival[label[mirror] * (machines + 1)];
      Value lead = kSmallest<Value>;
      for (int index = size; index-- > 0;) {
        lead = std::max<Value>(lead, after[(mirror + 1) * size + index] + work[set[index] + 1]);
        after[mirror * size + index] = lead - work[set[index]];
      }
    }
    Value others = 0;
    label.for_each_missing(jobs, [&](int job) { others += shortest[number * jobs + job]; });
    for (int rank = 0, cell = path_cells(); rank < jobs; ++rank) {
      const int job = longest_first[rank];
      for (int gap = 0; gap <= placed && !label.has(job); ++gap, ++cell) {
        if (scratch[cell] > limit) continue;
        Value longest = 0;
        pass(job, set, size, before + gap * size, [&](int index, Value length) {
          longest = std::max<Value>(longest, length + after[gap * size + index]);
        });
        scratch[cell] =
            std::max<Value>(scratch[cell], longest + others - shortest[number * jobs + job]);
      }
    }
  }
};

}  // namespace stagewise::detail
