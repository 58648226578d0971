// The recurrence of Gromicho, van Hoorn, Saldanha-da-Gama and Timmer (2012), for durations above
// zero. Practical to about 50 operations.
//
// Operations are appended in the order in which they end, ties by machine. Key: the operations
// scheduled. Resources: for each job, its aptitude, the earliest end of its next operation in any
// such continuation. A label with no larger aptitudes can copy every continuation of another,
// perhaps out of order, and the ordered form of that schedule is met elsewhere (van Hoorn's thesis,
// section 2.3, has the full proof). Payload: the makespan, and for each job whether it may come
// next.
#pragma once

#include "kernels/models/jobshop/operations.hpp"

namespace stagewise::detail {

template <class V>
struct OrderedSequences {
  using Value = V;
  static constexpr int kFlagsInValue = 15;

  Operations<Value> shop;
  bool reduce;  ///< Apply the paper's state-space reduction.

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    shop.tables(visit);
  }

  Shape shape() const {
    return {.item_bits = shop.count,
            .resources = shop.jobs,
            .payload = 2 + (shop.jobs - 1) / kFlagsInValue,
            .children = shop.jobs,
            .stages = shop.count,
            .scratch = shop.machines};
  }

  template <class LabelView>
  STAGEWISE_HD bool is_barred(const LabelView& label, int job) const {
    return (label[shop.jobs + 1 + job / kFlagsInValue] >> job % kFlagsInValue & 1) != 0;
  }

  template <class LabelView>
  STAGEWISE_HD void set_barred(const LabelView& label, int job, bool barred) const {
    Value& flags = label[shop.jobs + 1 + job / kFlagsInValue];
    flags = static_cast<Value>((flags & ~(1 << job % kFlagsInValue)) | (barred ? 1 : 0)
                                                                           << job % kFlagsInValue);
  }

  template <class LabelView>
  void root(const LabelView& label) const {
    for (int job = 0; job < shop.jobs; ++job) label[job] = shop.duration[shop.job_start[job]];
  }

  /// A machine is wasted if a barred operation waits for it while nothing can start on it before
  /// the makespan: that operation fits into the idle time of every continuation, which gives a
  /// schedule that is no worse. Such a label still takes part in the filter, and is only not
  /// expanded.
  template <class LabelView, class Cells>
  STAGEWISE_HD bool wastes_a_machine(const LabelView& label, Cells state) const {
    constexpr Value kBarredWaits = 1;
    constexpr Value kStartsEarly = 2;
    for (int machine = 0; machine < shop.machines; ++machine) state[machine] = 0;
    for (int job = 0; job < shop.jobs; ++job) {
      const int operation = shop.next(label, job);
      if (operation < 0) continue;
      const bool early = label[job] < label[shop.jobs] + shop.duration[operation];
      state[shop.machine[operation]] |= static_cast<Value>(
          (is_barred(label, job) ? kBarredWaits : 0) | (early ? kStartsEarly : 0));
    }
    for (int machine = 0; machine < shop.machines; ++machine) {
      if (state[machine] == kBarredWaits) return true;
    }
    return false;
  }

  template <class LabelView, class Out>
  STAGEWISE_HD void branch(const LabelView& label, Out& out) const {
    if (reduce && wastes_a_machine(label, out.scratch)) return;
    for (int job = 0; job < shop.jobs; ++job) {
      if (is_barred(label, job) || shop.next(label, job) < 0) continue;
      if (out.depth == shop.count - 1) {
        out.finish(job, label[job]);
      } else {
        out.child(job);
      }
    }
  }

  template <class LabelView>
  STAGEWISE_HD void apply(const LabelView& label, int moved, int /*depth*/) const {
    const int placed = shop.next(label, moved);
    const int machine = shop.machine[placed];
    const Value now = label[shop.jobs] = label[moved];
    label.add(placed);
    for (int job = 0; job < shop.jobs; ++job) {
      const int operation = shop.next(label, job);
      if (operation < 0) {
        label[job] = 0;
        continue;
      }
      const bool delayed = job == moved || shop.machine[operation] == machine;
      const bool passed =
          label[job] < now || (label[job] == now && shop.machine[operation] < machine);
      const bool barred = !delayed && (passed || is_barred(label, job));
      label[job] =
          delayed || barred ? static_cast<Value>(now + shop.duration[operation]) : label[job];
      set_barred(label, job, barred);
    }
  }
};

}  // namespace stagewise::detail
