// The recurrence of Gromicho, van Hoorn, Saldanha-da-Gama and Timmer (2012), for durations above
// zero. Practical to about 50 operations.
//
// Operations are appended in the order in which they end, ties by machine. Key: the operations
// scheduled. Resources: for each job, its aptitude, the earliest end of its next operation in any
// such continuation. A label with no larger aptitudes can copy every continuation of another,
// perhaps out of order, and the ordered form of that schedule is met elsewhere (van Hoorn's thesis,
// section 2.3, has the full proof). Payload: for each job whether it may come
// next.
#pragma once

#include "kernels/models/job_shop/operations.hpp"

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
            .payload = 1 + (shop.jobs - 1) / kFlagsInValue,
            .children = shop.jobs,
            .stages = shop.count,
            .scratch = shop.jobs};
  }

  template <class LabelView>
  STAGEWISE_HD bool is_barred(const LabelView& label, int job) const {
    return (label[shop.jobs + job / kFlagsInValue] >> job % kFlagsInValue & 1) != 0;
  }

  template <class LabelView>
  void root(const LabelView& label) const {
    for (int job = 0; job < shop.jobs; ++job) label[job] = shop.duration[shop.job_start[job]];
  }

  template <class LabelView, class Out>
  STAGEWISE_HD void branch(const LabelView& label, Out& out) const {
    for (int job = 0; job < shop.jobs; ++job)
      out.scratch[job] = static_cast<Value>(shop.next(label, job));
    for (int job = 0; job < shop.jobs; ++job) {
      if (is_barred(label, job) || out.scratch[job] < 0) continue;
      if (out.depth == shop.count - 1) {
        out.finish(job, label[job]);
      } else if (!reduce || !wastes_a_machine(label, job, out.scratch)) {
        out.child(job);
      }
    }
  }

  template <class LabelView>
  STAGEWISE_HD void apply(const LabelView& label, int moved, int /*depth*/) const {
    const int placed = shop.next(label, moved);
    const Ending ending{label[moved], shop.machine[placed]};
    label.add(placed);
    for (int first = 0; first < shop.jobs; first += kFlagsInValue) {
      Value& flags = label[shop.jobs + first / kFlagsInValue];
      const int were_barred = flags;
      int are_barred = 0;
      for (int bit = 0; bit < kFlagsInValue && first + bit < shop.jobs; ++bit) {
        const int job = first + bit;
        const int next = shop.next(label, job);
        const int open = next >= 0 ? 1 : 0;
        const int operation = next * open;
        const Effect effect = effect_of(ending, operation, label[job], were_barred >> bit & 1);
        const int own = job == moved ? 1 : 0;
        const int pushed = own | effect.pushed;
        label[job] = static_cast<Value>(
            open * (label[job] + pushed * (ending.time + shop.duration[operation] - label[job])));
        are_barred |= (open & ~own & effect.barred) << bit;
      }
      flags = static_cast<Value>(are_barred);
    }
  }

 private:
  /// The end and the machine of the operation that is appended.
  struct Ending {
    Value time;
    int machine;
  };

  /// Zeros and ones, since branches on them could not be predicted.
  struct Effect {
    int barred;
    int pushed;  ///< The operation can start no sooner than the ending.
  };

  /// What an ending does to another job's next operation. One that would end earlier is barred
  /// until its machine is used.
  STAGEWISE_HD Effect effect_of(const Ending& ending, int operation, Value aptitude,
                                int was_barred) const {
    const int machine = shop.machine[operation];
    const int delayed = machine == ending.machine ? 1 : 0;
    const int passed = aptitude < ending.time + (machine < ending.machine ? 1 : 0) ? 1 : 0;
    return {(passed | was_barred) & ~delayed, passed | was_barred | delayed};
  }

  /// The paper's state-space reduction. A move wastes a machine if a barred operation then waits
  /// for it while nothing can start on it before the makespan: that operation fits into the idle
  /// time of every continuation, which gives a schedule that is no worse. Machines that share a bit
  /// only excuse each other.
  template <class LabelView, class Cells>
  STAGEWISE_HD bool wastes_a_machine(const LabelView& label, int moved, Cells next) const {
    const Ending ending{label[moved], shop.machine[static_cast<int>(next[moved])]};
    Word awaited = 0;
    Word starts_early = 0;
    for (int job = 0; job < shop.jobs; ++job) {
      const auto operation = static_cast<int>(next[job]);
      if (operation < 0) continue;
      const Effect effect = effect_of(ending, operation, label[job], is_barred(label, job) ? 1 : 0);
      const int early = label[job] < ending.time + shop.duration[operation] ? 1 : 0;
      awaited |= static_cast<Word>(effect.barred) << (shop.machine[operation] & 63);
      starts_early |= static_cast<Word>(early & ~effect.pushed) << (shop.machine[operation] & 63);
    }
    return (awaited & ~starts_early) != 0;
  }
};

}  // namespace stagewise::detail
