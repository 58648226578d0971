// The makespan of a permutation flow shop with setups or blocking, built from the front.
//
// Key: the jobs placed, and the last one's family if setups depend on it. Resources: each machine's
// free time. A label that is no later on any machine is no later after any further jobs either.
//
// The makespan is at least the length of any path through the schedule, and so at least the mean
// length of several. A *band* is a run of neighbouring machines, with a path starting on each. The
// bound is the band's mean free time, plus what host/problems/flow_shop/bound/bands.hpp has found
// that its paths still need.
#pragma once

#include <array>

#include "kernels/models/machines/setup_times.hpp"

namespace stagewise::detail {

/// The bands are all runs of so many groups of machines, by first group and then by last; and then
/// the last machine, where every path ends. With few machines some groups are empty.
inline constexpr int kGroups = 5;
inline constexpr int kBands = kGroups * (kGroups + 1) / 2 + 1;
STAGEWISE_HD constexpr int group_start(int group, int machines) {
  return group * machines / kGroups;
}

/// A band's mean is taken in a unit that is this many bits finer than time.
inline constexpr int kBandBits = 20;

struct alignas(16) BandLengths {
  /// Leaves the lengths unset, so that a huge table's pages are first touched by those who fill
  /// them.
  STAGEWISE_HD BandLengths() {}  // NOLINT(*-member-init, *-use-equals-default)

  std::int16_t of[kBands];  // NOLINT(*-c-arrays)
};

/// Where the table of lengths has a set of jobs that are left, after a job that is not among them.
STAGEWISE_HD inline std::size_t band_entry(Word left, int previous, int jobs, bool by_previous) {
  if (!by_previous) return left;
  const Word low = low_bits(previous);
  return static_cast<Word>(previous) << (jobs - 1) | (left >> 1 & ~low) | (left & low);
}

/// What the proof and the guided beams share. The machines' cells run from the last to the first.
template <class V>
struct CoupledShop {
  using Value = V;

  int jobs;
  int machines;
  bool blocking;
  SetupTimes<Value> setups;
  Table<Value> times;  ///< One row for each job.
  Table<Value> release;
  Table<Word> predecessors;

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    setups.tables(visit);
    visit(times, release, predecessors);
  }

  Shape shape() const {
    return {.item_bits = jobs,
            .tag_bits = setups.tag_bits(),
            .resources = machines,
            .children = jobs,
            .stages = jobs};
  }

  STAGEWISE_HD int free(int machine) const { return machines - 1 - machine; }

  template <class LabelView>
  STAGEWISE_HD bool is_ready(const LabelView& label, int job) const {
    return predecessors.size == 0 || label.includes(predecessors, job, jobs);
  }

  /// A job on its way through the machines, after a label.
  template <class LabelView>
  struct Passage {
    STAGEWISE_HD Passage(const CoupledShop& its_shop, const LabelView& after, int job)
        : shop(its_shop),
          label(after),
          duration(&shop.times[job * shop.machines]),
          setup(shop.setups.row(shop.setups.states > 1 ? label.tag() : 0, job)),
          end(std::max<int>(shop.release[job], ready(0)) + duration[0]) {}

    STAGEWISE_HD int ready(int machine) const {
      return label[shop.free(machine)] + (setup != nullptr ? setup[machine] : 0);
    }

    /// When the job leaves a machine. Call it for each machine in turn.
    STAGEWISE_HD int leave(int machine) {
      if (machine + 1 == shop.machines) return end;
      const int start = std::max(end, ready(machine + 1));
      const int left = shop.blocking ? start : end;
      end = start + duration[machine + 1];
      return left;
    }

    const CoupledShop& shop;
    const LabelView& label;
    const Value* duration;
    const Value* setup;
    int end;  ///< The job's end on the machine where it is.
  };

  /// Calls `leave(machine, time)` for each machine in turn, and returns the job's end.
  template <class LabelView, class Leave>
  STAGEWISE_HD int pass(const LabelView& label, int job, Leave&& leave) const {
    Passage<LabelView> passage(*this, label, job);
    for (int machine = 0; machine < machines; ++machine) leave(machine, passage.leave(machine));
    return passage.end;
  }

  template <class LabelView>
  STAGEWISE_HD void apply(const LabelView& label, int job, int /*depth*/) const {
    pass(label, job,
         [&](int machine, int time) { label[free(machine)] = static_cast<Value>(time); });
    label.add(job);
    if (setups.states > 1) label.set_tag(setups.after(job));
  }
};

template <class Value>
struct CoupledMakespan : CoupledShop<Value> {
  using Shop = CoupledShop<Value>;
  using Shop::jobs;
  using Shop::machines;

  Table<int> share;  ///< A machine's share of each band's mean, rounded down. Empty for no bound.
  /// What each band's paths still need, by `band_entry`, in units of `1 << unit_bits` of a band's
  /// mean. Empty for many jobs.
  Table<BandLengths> lengths;
  int unit_bits;
  /// In place of `lengths`, a row of bands for each job: what the job adds while it is left, and
  /// what follows it. Both are in the unit of a band's mean.
  Table<std::int64_t> price;
  Table<std::int64_t> exit;

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    Shop::tables(visit);
    visit(share, lengths, price, exit);
  }

  template <class LabelView, class Out>
  STAGEWISE_HD void branch(const LabelView& label, Out& out) const {
    if (lengths.size > 0) {
#ifndef __CUDA_ARCH__
      label.for_each_missing(jobs,
                             [&](int job) { __builtin_prefetch(&lengths_after(label, job)); });
#endif
      offer_each(label, out, [&](int job) {
        return [rest = &lengths_after(label, job), unit = std::int64_t{1} << unit_bits](int band) {
          return rest->of[band] * unit;
        };
      });
      return;
    }
    std::array<std::int64_t, kBands> owed{};
    if (price.size > 0) {
      label.for_each_missing(jobs, [&](int job) {
        for (int band = 0; band < kBands; ++band) owed[band] += price[job * kBands + band];
      });
    }
    offer_each(label, out, [&](int job) {
      return [&, row = job * kBands](int band) {
        return owed[band] - price[row + band] + exit[row + band];
      };
    });
  }

 private:
  template <class LabelView>
  STAGEWISE_HD const BandLengths& lengths_after(const LabelView& label, int job) const {
    return lengths[band_entry(label.missing(0, jobs) & ~(Word{1} << job), job, jobs,
                              this->setups.states > 1)];
  }

  /// `rest_after(job)(band)` is what a band's paths still need.
  template <class LabelView, class Out, class Rest>
  STAGEWISE_HD void offer_each(const LabelView& label, Out& out, Rest&& rest_after) const {
    label.for_each_missing(jobs, [&](int job) {
      if (!this->is_ready(label, job)) return;
      typename Shop::template Passage<LabelView> passage(*this, label, job);
      std::array<std::int64_t, kGroups + 1> before{};  // The sum of the times before each group.
      STAGEWISE_UNROLL
      for (int group = 0; group < kGroups; ++group) {
        before[group + 1] = before[group];
        for (int machine = group_start(group, machines); machine < group_start(group + 1, machines);
             ++machine)
          before[group + 1] += passage.leave(machine);
      }
      if (out.depth == jobs - 1) return out.finish(job, passage.end);
      if (share.size == 0) return out.child(job, passage.end);
      const auto rest = rest_after(job);
      std::int64_t bound =
          (std::int64_t{passage.end} << kBandBits) + std::max<std::int64_t>(0, rest(kBands - 1));
      int band = 0;
      STAGEWISE_UNROLL
      for (int first = 0; first < kGroups; ++first) {
        STAGEWISE_UNROLL
        for (int end = first + 1; end <= kGroups; ++end, ++band)
          bound = std::max(bound, (before[end] - before[first]) * share[band] + rest(band));
      }
      out.child(job, -(-bound >> kBandBits));
    });
  }
};

/// The coupled shop for beams alone. The guide is the sum of the machines' free times, less what
/// the jobs placed usually add to that sum. So it counts their setups, idle time and blocking
/// against what other orders would lose.
template <class Value>
struct GuidedCoupledMakespan : CoupledShop<Value> {
  using Shop = CoupledShop<Value>;
  using Shop::jobs;
  using Shop::machines;

  /// What it usually adds to the sum of the free times to come to each job, and to go on from it.
  Table<Value> entry_price;
  Table<Value> exit_price;

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    Shop::tables(visit);
    visit(entry_price, exit_price);
  }

  /// The payload is the sum of the prices so far.
  Shape shape() const {
    Shape shape = Shop::shape();
    shape.payload = 1;
    return shape;
  }

  template <class LabelView, class Out>
  STAGEWISE_HD void branch(const LabelView& label, Out& out) const {
    label.for_each_missing(jobs, [&](int job) {
      if (out.depth == jobs - 1) {
        out.finish(job, this->pass(label, job, [](int, int) {}));
      } else if (this->is_ready(label, job)) {
        out.child(job);
      }
    });
  }

  template <class LabelView>
  STAGEWISE_HD void apply(const LabelView& label, int job, int depth) const {
    Shop::apply(label, job, depth);
    label[machines] += entry_price[job] + exit_price[job];
  }

  template <class LabelView>
  STAGEWISE_HD std::int64_t guide(const LabelView& label, int job, Value /*bound*/,
                                  int /*depth*/) const {
    std::int64_t sum = 0;
    this->pass(label, job, [&](int, int time) { sum += time; });
    return sum - label[machines] - entry_price[job];
  }
};

}  // namespace stagewise::detail
