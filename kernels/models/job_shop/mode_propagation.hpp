// Narrows the windows of mode_windows.hpp until no rule changes any. Each rule raises a head or a
// tail only to a value that holds in every schedule within the limit that uses that mode. A mode
// whose window closes is ruled out, and an operation without a mode refutes the limit.
#pragma once

#include "kernels/models/job_shop/machine_loads.hpp"
#include "kernels/models/machines/disjunctive.hpp"

#ifndef __CUDACC__
#include "kernels/models/job_shop/disjunctive_lanes.hpp"
#endif

namespace stagewise::detail {

template <class Value, class Values, class Cells>
struct ModePropagation : ModeWindows<Value, Values> {
  using Windows = ModeWindows<Value, Values>;
  using Rivals = Disjunctive<Value, Cells>;
  using Windows::head;
  using Windows::shop;

  static int scratch_size(const WindowShop<Value>& shop) {
    return shop.jobs + 3 * shop.machines + Rivals::kArrays * shop.most_on_machine;
  }

  /// Starts with a mark for each job and machine on which something has changed.
  Cells scratch;
  Value limit;
  bool refuted = false;

  /// Marks everything if `operation` is negative, or else what a decision on this operation
  /// touches.
  STAGEWISE_HD void start(int operation) const {
    for (int index = 0; index < shop.jobs + shop.machines; ++index)
      scratch[index] = operation < 0 ? kFixedChanged | kAnyChanged : 0;
    if (operation >= 0) shop.for_each_mode(operation, [&](int mode) { mark(mode); });
  }

  /// Returns whether the limit may still be met. Dearer rules wait until the cheaper change
  /// nothing.
  STAGEWISE_HD bool settle() {
    follow_jobs();
    for (bool changed = true; changed && !refuted;) {
      limit_costs();
      follow_jobs();
      changed = visit_machines(kFixedChanged) || visit_machines(kAnyChanged);
      if (changed || refuted) continue;
      refuted = !MachineLoads<Value, Values, Cells>{*this, work_space()}.fit([&](int mode) {
        drop(mode);
        changed = true;
      });
      follow_jobs();
    }
    return !refuted;
  }

 private:
  static constexpr Value kFixedChanged = 1;
  static constexpr Value kAnyChanged = 2;

  STAGEWISE_HD Cells work_space() const { return scratch + (shop.jobs + shop.machines); }

  STAGEWISE_HD void mark(int mode) const {
    scratch[shop.job[mode]] = 1;
    scratch[shop.jobs + shop.machine[mode]] |=
        this->is_fixed(mode) ? kFixedChanged | kAnyChanged : kAnyChanged;
  }

  STAGEWISE_HD bool visit_machines(Value change) {
    bool visited = false;
    for (int machine = 0; machine < shop.machines && !refuted; ++machine) {
      if ((scratch[shop.jobs + machine] & change) == 0) continue;
      scratch[shop.jobs + machine] &= ~change;
      visited = true;
      for (int side = 0; side < 2 && !refuted && shop.unlimited[machine] == 0; ++side)
        share_machine(machine, side, change == kAnyChanged);
      follow_jobs();
    }
    return visited;
  }

  STAGEWISE_HD void drop(int mode) {
    this->rule_out(mode);
    const int operation = shop.operation[mode];
    refuted |= this->values[shop.modes_left(operation)] == 0;
    scratch[shop.job[mode]] = 1;
    scratch[shop.jobs + shop.machine[mode]] |= shop.gaps.size > 0 ? kAnyChanged : 0;
    if (!this->is_open(operation)) shop.for_each_mode(operation, [&](int other) { mark(other); });
  }

  STAGEWISE_HD void raise(int side, int mode, std::int64_t time) {
    if (time <= head(side, mode) || !this->is_possible(mode)) return;
    if (time + this->end(1 - side, mode) > shop.horizon) {
      drop(mode);
    } else {
      head(side, mode) = static_cast<Value>(time);
      mark(mode);
    }
  }

  /// An operation starts no sooner than the one before it can end in any mode.
  STAGEWISE_HD void follow_jobs() {
    for (int job = 0; job < shop.jobs; ++job) {
      while (scratch[job] != 0 && !refuted) {
        const int first = shop.job_start[job];
        const int count = shop.job_start[job + 1] - first;
        int left = 0;
        for (int step = 0; step < count; ++step) {
          left += static_cast<int>(this->values[shop.modes_left(first + step)]);
          refuted |= this->values[shop.modes_left(first + step)] == 0;
        }
        for (int side = 0; side < 2; ++side) {
          std::int64_t time = 0;
          for (int step = 0; step < count && !refuted; ++step) {
            const int operation = first + (side == 0 ? step : count - 1 - step);
            shop.for_each_mode(operation, [&](int mode) { raise(side, mode, time); });
            time = this->least(operation, [&](int mode) { return this->end(side, mode); });
          }
        }
        for (int step = 0; step < count; ++step)
          left -= static_cast<int>(this->values[shop.modes_left(first + step)]);
        scratch[job] = left > 0 ? 1 : 0;
      }
    }
  }

  /// A job may cost what the limit leaves after the others' least costs.
  STAGEWISE_HD void limit_costs() {
    std::int64_t spare = limit;
    for (int job = 0; job < shop.jobs && shop.costs.sum; ++job)
      spare -= shop.costs.of(job, this->end_of_job(job));
    for (int job = 0; job < shop.jobs && !refuted; ++job) {
      const std::int64_t end = this->end_of_job(job);
      const std::int64_t latest =
          shop.costs.latest_end(job, shop.costs.sum ? spare + shop.costs.of(job, end) : spare, end,
                                std::min(shop.deadline[job], shop.horizon));
      shop.for_each_mode(shop.job_start[job + 1] - 1,
                         [&](int mode) { raise(1, mode, shop.horizon - latest); });
    }
  }

  /// To the rules of disjunctive.hpp, a fixed mode's least setup is a part of it.
  STAGEWISE_HD Value lead(int side, int mode) const {
    return side == 0 ? shop.least_setup[mode] : 0;
  }

  template <class Machine>
  STAGEWISE_HD void load(Machine& rivals, int side, int mode) const {
    rivals.load(mode, head(side, mode) - lead(side, mode),
                shop.duration[mode] + shop.least_setup[mode],
                this->tail(side, mode) - lead(1 - side, mode));
  }

  template <class Machine>
  STAGEWISE_HD void apply_rules(const Machine& rivals, int side) {
    const auto raise_on = [&](int of_side) {
      return [this, of_side](int mode, std::int64_t time) {
        raise(of_side, mode, time + lead(of_side, mode));
      };
    };
    refuted |= rivals.apply(shop.horizon, true, raise_on(side), raise_on(1 - side)) > shop.horizon;
  }

  /// Applies the rules for a machine's fixed modes, or else for the others.
  STAGEWISE_HD void share_machine(int machine, int side, bool open_modes) {
    const int base = shop.machine_start[machine];
    const int last = shop.machine_start[machine + 1];
    Rivals fixed{work_space(), shop.most_on_machine};
    int open = 0;
    for (int mode = base; mode < last; ++mode) {
      if (this->is_fixed(mode)) load(fixed, side, mode);
      open += this->is_possible(mode) && !this->is_fixed(mode) ? 1 : 0;
    }
    if (fixed.size == 0) return;
    if (open_modes) {
      for (int mode = base; mode < last && open > 0; ++mode) {
        if (this->is_possible(mode) && this->is_open(shop.operation[mode]))
          fit_in(fixed, side, mode);
      }
      if (open == 0 && side == 0 && shop.gaps.size > 0) use_true_setups(fixed, base);
      return;
    }
    if (!applied_in_lanes(fixed, side)) apply_rules(fixed, side);
    for (int rank = 0; rank < fixed.size && !refuted; ++rank) {
      const auto mode = static_cast<int>(fixed.operation()[rank]);
      if (shop.setups.size > 0 || shop.least_setup[mode] > 0 ||
          this->has_decided_rivals(side, mode))
        follow_rivals(fixed, side, mode, base);
    }
  }

  STAGEWISE_HD bool applied_in_lanes([[maybe_unused]] const Rivals& fixed,
                                     [[maybe_unused]] int side) {
#ifndef __CUDACC__
    if constexpr (FitsLanes<Cells>) {
      if (fixed.size > DisjunctiveLanes<Value>::kCapacity) return false;
      DisjunctiveLanes<Value> lanes;
      for (int rank = 0; rank < fixed.size; ++rank) load(lanes, side, fixed.operation()[rank]);
      apply_rules(lanes, side);
      return true;
    }
#endif
    return false;
  }

  /// A fixed mode starts after each of those that must precede it, and after them all together.
  STAGEWISE_HD void follow_rivals(const Rivals& fixed, int side, int mode, int base) {
    std::int64_t together = 0;
    std::int64_t each = 0;
    for (int rank = 0; rank < fixed.size; ++rank) {
      const auto rival = static_cast<int>(fixed.operation()[rank]);
      if (rival == mode || !this->precedes(side, rival, mode, base)) continue;
      together = std::max<std::int64_t>(together, fixed.head()[rank]) + fixed.duration()[rank];
      each = std::max<std::int64_t>(
          each, this->end(side, rival) + std::int64_t{this->gap(side, rival, mode)});
    }
    raise(side, mode, std::max(each, together + lead(side, mode)));
  }

  /// A mode that is not fixed starts after the fixed ones that do not fit after it. It must also
  /// fit in with those whose tails are no shorter, and with all, from any of their heads on.
  STAGEWISE_HD void fit_in(const Rivals& fixed, int side, int mode) {
    const Value own_head = head(side, mode) - lead(side, mode);
    const Value own_tail = this->tail(side, mode) - lead(1 - side, mode);
    const Value length = shop.duration[mode] + shop.least_setup[mode];
    const Value room = shop.horizon - own_head - length;
    Value earlier_work = 0;
    Value start = 0;
    Value urgent_work = length + own_tail;
    Value work = length;
    Value least_tail = own_tail;
    Value longest = 0;
    for (int rank = fixed.size; rank-- > 0;) {
      const Value its_head = fixed.head()[rank];
      const Value duration = fixed.duration()[rank];
      const Value its_tail = fixed.tail()[rank];
      const Value earlier = -static_cast<Value>(duration + its_tail > room);
      earlier_work += duration & earlier;
      start = std::max<Value>(start, (its_head + earlier_work) & earlier);
      work += duration;
      urgent_work += duration & -static_cast<Value>(its_tail >= own_tail);
      least_tail = std::min(least_tail, its_tail);
      longest = std::max<Value>(
          longest, std::min(own_head, its_head) + std::max<Value>(work + least_tail, urgent_work));
    }
    raise(side, mode,
          longest > shop.horizon ? std::int64_t{shop.horizon} + 1 : start + lead(side, mode));
  }

  /// Once a machine's whole order is known, nothing can come between two neighbours.
  STAGEWISE_HD void use_true_setups(const Rivals& fixed, int base) {
    const auto at = [&](int rank) { return static_cast<int>(fixed.operation()[rank]); };
    for (int rank = 1; rank < fixed.size; ++rank) {
      if (!this->precedes(0, at(rank - 1), at(rank), base)) return;
    }
    raise(0, at(0), shop.setup(-1, at(0)));
    for (int rank = 1; rank < fixed.size && !refuted; ++rank)
      raise(0, at(rank),
            std::int64_t{this->end(0, at(rank - 1))} + shop.setup(at(rank - 1), at(rank)));
  }
};

}  // namespace stagewise::detail
