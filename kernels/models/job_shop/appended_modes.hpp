// The general job shop as a recurrence: a move appends a job's next operation to a machine, as
// early as it can run there. The move is the mode.
//
// Key: the operations placed. Resources: the cost, and when each job and machine falls free. A
// label that is no later anywhere does no worse after any moves. Where setups depend on the order,
// each machine's last mode is a resource with both signs, so only labels that agree on it are
// compared.
#pragma once

#include "kernels/models/job_shop/modes.hpp"

namespace stagewise::detail {

template <class V>
struct AppendedModes {
  using Value = V;

  ShopModes<Value> shop;
  bool bounded;
  /// Without setups, no operation starts once another could have ended: that one loses nothing by
  /// going first, in that mode (Giffler and Thompson).
  bool active;
  /// For a search without the filter. Operations come by rising start, end and number, so each
  /// left-shifted schedule has one path. The payload holds the last operation's.
  bool ordered;

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    shop.tables(visit);
  }

  STAGEWISE_HD int ready(int job) const { return 1 + job; }
  STAGEWISE_HD int free(int machine) const { return ready(shop.jobs) + machine; }
  /// The cell that holds one more than the machine's last mode.
  STAGEWISE_HD int last(int machine) const { return free(shop.machines) + 2 * machine; }
  STAGEWISE_HD int newest() const { return last(shop.setups.size > 0 ? shop.machines : 0); }

  Shape shape() const {
    return {.item_bits = shop.operations,
            .resources = newest(),
            .payload = ordered ? 3 : 0,
            .children = shop.modes,
            .stages = shop.operations,
            .scratch = 3 * shop.machines + shop.jobs};
  }

  template <class LabelView>
  void root(const LabelView& label) const {
    label[0] = shop.costs.nothing();
    for (int job = 0; job < shop.jobs; ++job) label[ready(job)] = shop.release[job];
  }

  template <class LabelView>
  STAGEWISE_HD Value start_of(const LabelView& label, int mode) const {
    const int machine = shop.machine[mode];
    const int previous = shop.setups.size > 0 ? static_cast<int>(label[last(machine)]) - 1 : -1;
    return std::max<Value>(label[ready(shop.job[mode])],
                           label[free(machine)] + shop.setup(previous, mode));
  }

  template <class LabelView, class Out>
  STAGEWISE_HD void branch(const LabelView& label, Out& out) const {
    Value first_end = kLargest<Value>;
    if (active)
      for_each_move(label, [&](int, Value, Value end) { first_end = std::min(first_end, end); });
    for_each_move(label, [&](int mode, Value start, Value end) {
      const int job = shop.job[mode];
      if ((start >= first_end && end > first_end) || end > shop.deadline[job] ||
          (ordered && !follows(label, mode, start, end)))
        return;
      if (out.depth == shop.operations - 1) {
        out.finish(mode, shop.costs.combine(label[0], shop.costs.of(job, end)));
      } else {
        out.child(mode);
      }
    });
  }

  template <class LabelView>
  STAGEWISE_HD void apply(const LabelView& label, int mode, int /*depth*/) const {
    const int job = shop.job[mode];
    const int machine = shop.machine[mode];
    const Value start = start_of(label, mode);
    const Value end = start + shop.duration[mode];
    const bool done = shop.operation[mode] + 1 == shop.job_start[job + 1];
    label.add(shop.operation[mode]);
    label[ready(job)] = done ? 0 : end;
    if (done) label[0] = static_cast<Value>(shop.costs.combine(label[0], shop.costs.of(job, end)));
    if (shop.unlimited[machine] == 0) label[free(machine)] = end;
    if (shop.unlimited[machine] == 0 && shop.setups.size > 0) {
      label[last(machine)] = static_cast<Value>(mode + 1);
      label[last(machine) + 1] = static_cast<Value>(-mode - 1);
    }
    if (!ordered) return;
    label[newest()] = start;
    label[newest() + 1] = end;
    label[newest() + 2] = static_cast<Value>(shop.operation[mode]);
  }

  /// Each job runs on as if it were alone. And of the operations that have no other machine, the
  /// last ends no sooner than all their work allows, which delays at least one job that far.
  template <class LabelView, class Context>
  STAGEWISE_HD std::int64_t bound(const LabelView& label, const Context& context) const {
    if (!bounded) return label.bound();
    const auto first_start = context.scratch;
    const auto work = first_start + shop.machines;
    const auto least_cost = work + shop.machines;
    const auto ends = least_cost + shop.machines;
    for (int machine = 0; machine < shop.machines; ++machine) {
      first_start[machine] = least_cost[machine] = kLargest<Value>;
      work[machine] = 0;
    }
    std::int64_t bound = label[0];
    for (int job = 0; job < shop.jobs; ++job) {
      if (label.has(shop.job_start[job + 1] - 1)) continue;
      ends[job] = run_alone(label, job, [&](int mode, Value start) {
        const int machine = shop.machine[mode];
        first_start[machine] =
            std::min<Value>(first_start[machine], start - shop.least_setup[mode]);
        work[machine] += shop.least_setup[mode] + shop.duration[mode];
      });
      if (ends[job] > shop.deadline[job]) return kLargest<std::int64_t>;
      bound = shop.costs.combine(bound, shop.costs.of(job, ends[job]));
    }
    for (int job = 0; job < shop.jobs; ++job) {
      if (!label.has(shop.job_start[job + 1] - 1))
        charge_delays(label, job, ends[job], context.scratch);
    }
    std::int64_t most = shop.costs.nothing();
    for (int machine = 0; machine < shop.machines; ++machine) {
      if (work[machine] > 0) most = std::max<std::int64_t>(most, least_cost[machine]);
    }
    return shop.costs.combine(bound, most);
  }

 private:
  template <class LabelView, class Visit>
  STAGEWISE_HD void for_each_move(const LabelView& label, Visit&& visit) const {
    for (int mode = 0; mode < shop.modes; ++mode) {
      const int operation = shop.operation[mode];
      if (label.has(operation) ||
          (operation > shop.job_start[shop.job[mode]] && !label.has(operation - 1)))
        continue;
      const Value start = start_of(label, mode);
      visit(mode, start, start + shop.duration[mode]);
    }
  }

  template <class LabelView>
  STAGEWISE_HD bool follows(const LabelView& label, int mode, Value start, Value end) const {
    if (start != label[newest()]) return start > label[newest()];
    return end != label[newest() + 1] ? end > label[newest() + 1]
                                      : shop.operation[mode] >= label[newest() + 2];
  }

  STAGEWISE_HD bool is_bound_to_machine(int operation) const {
    const int first = shop.choice_start[operation];
    return shop.choice_start[operation + 1] == first + 1 &&
           shop.unlimited[shop.machine[shop.choices[first]]] == 0;
  }

  /// Returns the job's earliest end. Calls `visit(mode, start)` for operations bound to a machine.
  template <class LabelView, class Visit>
  STAGEWISE_HD Value run_alone(const LabelView& label, int job, Visit&& visit) const {
    Value time = ordered ? std::max(label[ready(job)], label[newest()]) : label[ready(job)];
    for (int operation = shop.job_start[job]; operation < shop.job_start[job + 1]; ++operation) {
      if (label.has(operation)) continue;
      Value end = kLargest<Value>;
      shop.for_each_mode(operation, [&](int mode) {
        const Value start =
            std::max<Value>(time, label[free(shop.machine[mode])] + shop.least_setup[mode]);
        end = std::min<Value>(end, start + shop.duration[mode]);
        if (is_bound_to_machine(operation)) visit(mode, start);
      });
      time = end;
    }
    return time;
  }

  /// What the job would cost, or for a sum add to its cost, if it were last on each machine.
  template <class LabelView, class Cells>
  STAGEWISE_HD void charge_delays(const LabelView& label, int job, Value end, Cells scratch) const {
    const std::int64_t counted = shop.costs.sum ? shop.costs.of(job, end) : 0;
    Value tail = 0;
    for (int operation = shop.job_start[job + 1] - 1;
         operation >= shop.job_start[job] && !label.has(operation); --operation) {
      if (is_bound_to_machine(operation)) {
        const int machine = shop.machine[shop.choices[shop.choice_start[operation]]];
        const std::int64_t late =
            std::int64_t{scratch[machine]} + scratch[shop.machines + machine] + tail;
        const std::int64_t cost =
            shop.costs.of(job, std::max<std::int64_t>(
                                   end, std::min<std::int64_t>(late, shop.deadline[job]))) -
            counted;
        scratch[2 * shop.machines + machine] =
            std::min(scratch[2 * shop.machines + machine], static_cast<Value>(cost));
      }
      Value least = kLargest<Value>;
      shop.for_each_mode(operation,
                         [&](int mode) { least = std::min(least, shop.duration[mode]); });
      tail += least;
    }
  }
};

}  // namespace stagewise::detail
