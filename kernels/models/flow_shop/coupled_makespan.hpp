// The makespan of a permutation flow shop with setups or blocking, built from the front.
//
// Key: the jobs placed, and the last one's family if setups depend on it. Resources: each machine's
// free time. A label that is no later on any machine is no later after any further jobs either.
//
// The makespan is at least the length of any path through the schedule, and so at least the mean
// length of several. A *band* is a run of neighbouring machines, with a path starting on each. The
// bound is the band's mean free time, plus what host/families/flow_shop/bands.hpp has found that
// its paths still need.
#pragma once

#include "kernels/models/setup_times.hpp"

namespace stagewise::detail {

inline constexpr int kBands = 16;
/// A band's mean is taken in a unit that is this many bits finer than time.
inline constexpr int kBandBits = 20;

struct Band {
  int first;
  int last;
  int share;  ///< Of each machine, rounded down.
};

struct alignas(16) BandLengths {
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

  STAGEWISE_HD int free(int machine) const { return machines - 1 - machine; }

  template <class LabelView>
  STAGEWISE_HD bool is_ready(const LabelView& label, int job) const {
    return predecessors.size == 0 || label.includes(predecessors, job, jobs);
  }

  /// Calls `leave(machine, time)` for each machine in turn, and returns the job's end.
  template <class LabelView, class Leave>
  STAGEWISE_HD int pass(const LabelView& label, int job, Leave&& leave) const {
    const int state = setups.states > 1 ? label.tag() : 0;
    const Value* const duration = &times[job * machines];
    int end = std::max<int>(release[job], label[free(0)] + setups(state, job, 0)) + duration[0];
    for (int machine = 1; machine < machines; ++machine) {
      const int start = std::max<int>(end, label[free(machine)] + setups(state, job, machine));
      leave(machine - 1, blocking ? start : end);
      end = start + duration[machine];
    }
    leave(machines - 1, end);
    return end;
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

  Table<Band> bands;  ///< Empty for no bound.
  /// By `band_entry`, in units of `1 << unit_bits` of a band's mean. Empty for many jobs.
  Table<BandLengths> lengths;
  int unit_bits;
  /// In its place, a row of bands for each job: what the job adds while it is left, and what
  /// follows it. They are in the unit of a band's mean.
  Table<std::int64_t> price;
  Table<std::int64_t> exit;

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    Shop::tables(visit);
    visit(bands, lengths, price, exit);
  }

  Shape shape() const {
    return {.item_bits = jobs,
            .tag_bits = this->setups.tag_bits(),
            .resources = machines,
            .children = jobs,
            .stages = jobs,
            .scratch = machines};
  }

  template <class LabelView, class Out>
  STAGEWISE_HD void branch(const LabelView& label, Out& out) const {
    std::int64_t owed[kBands] = {};  // NOLINT(*-c-arrays)
    if (price.size > 0) {
      label.for_each_missing(jobs, [&](int job) {
        for (int band = 0; band < kBands; ++band) owed[band] += price[job * kBands + band];
      });
    }
#ifndef __CUDA_ARCH__
    if (lengths.size > 0)
      label.for_each_missing(jobs,
                             [&](int job) { __builtin_prefetch(&lengths_after(label, job)); });
#endif
    label.for_each_missing(jobs, [&](int job) {
      if (!this->is_ready(label, job)) return;
      const int end = this->pass(label, job, [&](int machine, int time) {
        out.scratch[machine] = static_cast<Value>(time);
      });
      if (out.depth == jobs - 1) {
        out.finish(job, end);
      } else if (lengths.size > 0) {
        const BandLengths& rest = lengths_after(label, job);
        out.child(job, longest(out, end,
                               [&](int band) { return std::int64_t{rest.of[band]} << unit_bits; }));
      } else {
        out.child(job, longest(out, end, [&](int band) {
                    return owed[band] - price[job * kBands + band] + exit[job * kBands + band];
                  }));
      }
    });
  }

 private:
  template <class LabelView>
  STAGEWISE_HD const BandLengths& lengths_after(const LabelView& label, int job) const {
    return lengths[band_entry(label.missing(0, jobs) & ~(Word{1} << job), job, jobs,
                              this->setups.states > 1)];
  }

  /// Bands with one first machine are neighbours, and the shorter come first.
  template <class Out, class Rest>
  STAGEWISE_HD std::int64_t longest(const Out& out, int end, Rest&& rest) const {
    const std::int64_t most = std::int64_t{out.limit} << kBandBits;
    std::int64_t bound = std::int64_t{end} << kBandBits;
    std::int64_t sum = 0;
    for (int band = 0, first = -1, next = 0; band < static_cast<int>(bands.size) && bound <= most;
         ++band) {
      if (bands[band].first != first) {
        next = first = bands[band].first;
        sum = 0;
      }
      for (; next <= bands[band].last; ++next) sum += out.scratch[next];
      bound = std::max(bound, sum * bands[band].share + rest(band));
    }
    return -(-bound >> kBandBits);
  }
};

/// For beams alone. The guide is the sum of the machines' free times, less what the jobs placed
/// usually add to that sum. So it counts their setups, idle time and blocking against what other
/// orders would lose.
template <class Value>
struct GuidedCoupledMakespan : CoupledShop<Value> {
  using Shop = CoupledShop<Value>;
  using Shop::jobs;
  using Shop::machines;

  /// What it usually adds to that sum to come to each job, and to go on from it.
  Table<Value> entry_price;
  Table<Value> exit_price;

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    Shop::tables(visit);
    visit(entry_price, exit_price);
  }

  /// The payload is the sum of the prices so far.
  Shape shape() const {
    return {.item_bits = jobs,
            .tag_bits = this->setups.tag_bits(),
            .resources = machines,
            .payload = 1,
            .children = jobs,
            .stages = jobs};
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
