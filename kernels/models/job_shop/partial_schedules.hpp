// The job shop's prover: each move appends a job's next operation to its machine.
//
// Key: the operations scheduled. Resources: the makespan so far, when each job and each machine
// falls free, and each machine's used uptime. Whatever follows one label can follow another that is
// no worse in these, and ends no later. Payload: heads and tails from propagation. They hold for
// every completion of this label, but depend on its path, so they are not compared.
//
// Branching is Giffler and Thompson's: take the operation that can end first. If the next on its
// machine could only start after that, putting it there delays nothing, so the children are it and
// the operations that can start earlier. That argument fails under maintenance, and it skips
// optima. There the waiting operations are ranked, and child i schedules the i-th and bars those
// before it from being next on their machines. Every set of machine orders then has exactly one
// path. A bar only removes completions, so it is one more resource.
//
// A count of optima takes only the schedules in which no maintenance could be left out: the work on
// its two sides is more than the uptime. That reads the same in both directions.
#pragma once

#include "kernels/models/job_shop/maintenance.hpp"
#include "kernels/models/job_shop/propagation.hpp"

namespace stagewise::detail {

template <class V>
struct PartialSchedules {
  using Value = V;

  Operations<Value> shop;
  Maintenance<Value> maintenance;
  Table<Value> root_times;  ///< Heads, then tails. Empty to search without propagation.
  Table<Value> work_after;  ///< For each operation, the rest of its job.
  bool exhaustive;          ///< Branch by ranks and bars.
  bool sparing;             ///< Allow no needless maintenance, for a count of optima.

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    shop.tables(visit);
    maintenance.tables(visit);
    visit(root_times, work_after);
  }

  static constexpr int kSpan = 0;
  STAGEWISE_HD static int job_free(int job) { return 1 + job; }
  STAGEWISE_HD int machine_free(int machine) const { return 1 + shop.jobs + machine; }
  STAGEWISE_HD int used(int machine) const { return machine_free(shop.machines) + machine; }
  STAGEWISE_HD int barred(int job) const {
    return used(maintenance.applies() ? shop.machines : 0) + job;
  }
  /// The work that a machine must pass for its last maintenance to have been needed.
  STAGEWISE_HD int spare(int machine) const { return barred(exhaustive ? shop.jobs : 0) + machine; }
  STAGEWISE_HD int head(int operation) const {
    return spare(sparing ? shop.machines : 0) + operation;
  }
  STAGEWISE_HD int tail(int operation) const { return head(shop.count) + operation; }
  STAGEWISE_HD bool propagates() const { return root_times.size > 0; }

  Shape shape() const {
    return {.item_bits = shop.count,
            .resources = head(0),
            .payload = static_cast<int>(root_times.size),
            .children = (maintenance.applies() ? 2 : 1) * shop.jobs,
            .stages = shop.count,
            .scratch = propagation_scratch(shop)};
  }

  template <class LabelView>
  void root(const LabelView& label) const {
    for (std::size_t cell = 0; cell < root_times.size; ++cell)
      label[head(static_cast<int>(cell))] = root_times[cell];
  }

  /// A move is twice the job, plus one if a maintenance comes first.
  template <class LabelView>
  STAGEWISE_HD std::int64_t start_of(const LabelView& label, int operation, bool maintain) const {
    const int machine = shop.machine[operation];
    return std::max<std::int64_t>(
        label[job_free(shop.job[operation])],
        label[machine_free(machine)] + (maintain ? maintenance.downtime[machine] : 0));
  }

  template <class LabelView>
  STAGEWISE_HD std::int64_t end_of(const LabelView& label, int operation) const {
    return start_of(label, operation, false) + shop.duration[operation];
  }

  template <class LabelView, class Out>
  STAGEWISE_HD void branch(const LabelView& label, Out& out) const {
    int first = -1;
    for (int job = 0; job < shop.jobs; ++job) {
      const int operation = shop.next(label, job);
      if (operation < 0 || (first >= 0 && !ranks_before(label, operation, first))) continue;
      // An operation that cannot wait for another on its machine must not be barred: no later rank
      // is tried.
      if (!exhaustive || (label[barred(job)] == 0 && !can_wait(label, operation, out.limit)))
        first = operation;
    }
    for (int job = 0; job < shop.jobs; ++job) {
      const int operation = shop.next(label, job);
      if (operation < 0 || shop.waits_for_twin(label, operation)) continue;
      const int machine = shop.machine[operation];
      if (exhaustive
              ? label[barred(job)] != 0 || (first >= 0 && ranks_before(label, first, operation))
              : operation != first && (machine != shop.machine[first] ||
                                       start_of(label, operation, false) >= end_of(label, first))) {
        continue;
      }
      if (!maintenance.applies() ||
          label[used(machine)] + shop.duration[operation] <= maintenance.uptime[machine]) {
        offer(label, operation, false, out);
      }
      if (maintenance.applies() && shop.duration[operation] <= maintenance.uptime[machine] &&
          may_need_maintenance(label, machine) &&
          (!sparing || label[used(machine)] > label[spare(machine)])) {
        offer(label, operation, true, out);
      }
    }
  }

  template <class LabelView>
  STAGEWISE_HD void apply(const LabelView& label, int move, int /*depth*/) const {
    const int job = move / 2;
    const int operation = shop.next(label, job);
    const int machine = shop.machine[operation];
    if (exhaustive) update_bars(label, operation);
    const auto end =
        static_cast<Value>(start_of(label, operation, move % 2 != 0) + shop.duration[operation]);
    label.add(operation);
    label[job_free(job)] = label[machine_free(machine)] = end;
    label[kSpan] = std::max(label[kSpan], static_cast<Value>(end + work_after[operation]));
    if (maintenance.applies()) {
      if (sparing && move % 2 != 0)
        label[spare(machine)] =
            static_cast<Value>(maintenance.uptime[machine] - label[used(machine)]);
      label[used(machine)] =
          static_cast<Value>((move % 2 != 0 ? 0 : label[used(machine)]) + shop.duration[operation]);
      if (!may_need_maintenance(label, machine)) label[used(machine)] = 0;
    }
    normalise(label);
  }

  template <class LabelView, class Context>
  STAGEWISE_HD std::int64_t bound(const LabelView& label, const Context& context) const {
    if (!propagates()) return label[kSpan];
    Propagation<Value, LabelView, decltype(context.scratch)> rules{shop,
                                                                   label,
                                                                   label.values + head(0),
                                                                   label.values + tail(0),
                                                                   context.scratch,
                                                                   context.limit,
                                                                   false,
                                                                   label[kSpan]};
    rules.start(false);
    label.for_each_missing(shop.count, [&](int operation) {
      rules.raise_head(operation, earliest_start(label, operation));
    });
    for (int job = 0; job < shop.jobs && exhaustive; ++job) {
      if (label[barred(job)] == 0) continue;
      rules.raise_head(shop.next(label, job),
                       start_if_barred(label, shop.next(label, job), context.limit));
    }
    if (!rules.settle()) return rules.bound;
    for (int machine = 0; machine < shop.machines && maintenance.applies(); ++machine) {
      rules.bound = std::max(rules.bound, maintenance_bound(label, machine));
    }
    return rules.bound;
  }

 private:
  /// The device's form of `bound`.
  template <class>
  friend class ScheduleCrew;

  template <class LabelView>
  STAGEWISE_HD bool ranks_before(const LabelView& label, int first, int second) const {
    return end_of(label, first) < end_of(label, second) ||
           (end_of(label, first) == end_of(label, second) && first < second);
  }

  /// A barred operation follows one that is not barred. Above the limit if there is none.
  template <class LabelView>
  STAGEWISE_HD std::int64_t start_if_barred(const LabelView& label, int operation,
                                            std::int64_t limit) const {
    std::int64_t start = limit + 1;
    shop.for_each_waiting(label, shop.machine[operation], [&](int other) {
      const int its_job = shop.job[other];
      if (its_job == shop.job[operation] ||
          (label[barred(its_job)] != 0 && other == shop.next(label, its_job)))
        return;
      start = std::min<std::int64_t>(
          start, (propagates() ? label[head(other)] : 0) + shop.duration[other]);
    });
    return start;
  }

  template <class LabelView>
  STAGEWISE_HD bool can_wait(const LabelView& label, int operation, std::int64_t limit) const {
    return start_if_barred(label, operation, limit) + shop.duration[operation] +
               (propagates() ? label[tail(operation)] : 0) <=
           limit;
  }

  /// A maintenance is pointless on a fresh machine, and where all the rest fits the present uptime.
  template <class LabelView>
  STAGEWISE_HD bool may_need_maintenance(const LabelView& label, int machine) const {
    std::int64_t work = label[used(machine)];
    if (work == 0) return false;
    shop.for_each_waiting(label, machine, [&](int operation) { work += shop.duration[operation]; });
    return work > maintenance.uptime[machine];
  }

  template <class LabelView>
  STAGEWISE_HD std::int64_t earliest_start(const LabelView& label, int operation) const {
    const int machine = shop.machine[operation];
    return start_of(label, operation,
                    maintenance.applies() && label[used(machine)] + shop.duration[operation] >
                                                 maintenance.uptime[machine]);
  }

  /// The operation starts now, so its head must allow that, and the machine's other work follows
  /// it.
  template <class LabelView, class Out>
  STAGEWISE_HD void offer(const LabelView& label, int operation, bool maintain, Out& out) const {
    const int move = 2 * shop.job[operation] + (maintain ? 1 : 0);
    const std::int64_t start = start_of(label, operation, maintain);
    const std::int64_t end = start + shop.duration[operation];
    if (out.depth == shop.count - 1) {
      out.finish(move, std::max<std::int64_t>(label[kSpan], end));
      return;
    }
    std::int64_t after = work_after[operation];
    if (propagates()) {
      if (start < label[head(operation)]) return;
      std::int64_t work = 0;
      Value least_tail = kLargest<Value>;
      after = label[tail(operation)];
      shop.for_each_waiting(label, shop.machine[operation], [&](int other) {
        if (other == operation) return;
        work += shop.duration[other];
        least_tail = std::min(least_tail, label[tail(other)]);
        after = std::max<std::int64_t>(
            after,
            std::max<std::int64_t>(work + least_tail, shop.duration[other] + label[tail(other)]));
      });
    }
    out.child(move, end + after);
  }

  template <class LabelView>
  STAGEWISE_HD void update_bars(const LabelView& label, int chosen) const {
    for (int job = 0; job < shop.jobs; ++job) {
      const int operation = shop.next(label, job);
      if (operation < 0) continue;
      if (ranks_before(label, operation, chosen)) label[barred(job)] = 1;
      if (shop.machine[operation] == shop.machine[chosen]) label[barred(job)] = 0;
    }
  }

  /// Changes resources in ways that change no completion, so that more labels become comparable. A
  /// job is not free before its next machine, nor a machine before some job can reach it (except
  /// that idle time can hold a maintenance), and what has no work left does not count.
  template <class LabelView>
  STAGEWISE_HD void normalise(const LabelView& label) const {
    for (int job = 0; job < shop.jobs; ++job) {
      const int operation = shop.next(label, job);
      label[job_free(job)] =
          operation < 0 ? Value{0} : static_cast<Value>(start_of(label, operation, false));
      if (operation < 0) continue;
      label[kSpan] = std::max(label[kSpan],
                              static_cast<Value>(label[job_free(job)] + shop.duration[operation] +
                                                 work_after[operation]));
    }
    for (int machine = 0; machine < shop.machines; ++machine) {
      std::int64_t reached = kLargest<std::int64_t>;
      shop.for_each_waiting(label, machine, [&](int operation) {
        const int next = shop.next(label, shop.job[operation]);
        const std::int64_t lead = std::int64_t{shop.duration[next]} + work_after[next] -
                                  shop.duration[operation] - work_after[operation];
        reached = std::min(reached, label[job_free(shop.job[operation])] + lead);
      });
      Value& free = label[machine_free(machine)];
      if (reached == kLargest<std::int64_t>) {
        free = 0;
      } else if (!maintenance.applies() || label[used(machine)] == 0) {
        free = static_cast<Value>(std::max<std::int64_t>(free, reached));
      } else if (free + maintenance.downtime[machine] <= reached) {
        free = static_cast<Value>(reached - maintenance.downtime[machine]);
      }
    }
  }

  /// One of the machine's waiting operations is next, with or without a maintenance before it. The
  /// best of those cases, each with the rest packed as well as they can be, is a lower bound.
  template <class LabelView>
  STAGEWISE_HD std::int64_t maintenance_bound(const LabelView& label, int machine) const {
    const int first = shop.machine_start[machine];
    Word set = 0;
    std::int64_t work = 0;
    std::int64_t least_tail = kLargest<Value>;
    for (int index = first; index < shop.machine_start[machine + 1]; ++index) {
      const int operation = shop.on_machine[index];
      if (label.has(operation)) continue;
      set |= Word{1} << ((index - first) & 63);
      work += shop.duration[operation];
      least_tail = std::min<std::int64_t>(least_tail, label[tail(operation)]);
    }
    std::int64_t best = set == 0 ? 0 : kLargest<std::int64_t>;
    for (int index = first; index < shop.machine_start[machine + 1]; ++index) {
      const int operation = shop.on_machine[index];
      if (label.has(operation)) continue;
      const Value duration = shop.duration[operation];
      const Word rest = set & ~(Word{1} << ((index - first) & 63));
      for (int maintain = 0; maintain < 2; ++maintain) {
        const std::int64_t worn = duration + (maintain != 0 ? 0 : label[used(machine)]);
        if (worn > maintenance.uptime[machine]) continue;
        const std::int64_t start = std::max<std::int64_t>(
            label[head(operation)], start_of(label, operation, maintain != 0));
        const std::int64_t after =
            maintenance.time_for(machine, rest, work - duration, worn, least_tail);
        best = std::min(best,
                        start + duration + std::max<std::int64_t>(after, label[tail(operation)]));
      }
    }
    return best;
  }
};

}  // namespace stagewise::detail
