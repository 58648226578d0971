#include "host/problems/flow_shop/bound/bands.hpp"

#include <bit>

#include "host/methods/assignment.hpp"

namespace stagewise::detail {
namespace {

using BandVector [[gnu::vector_size(sizeof(BandLengths)), gnu::aligned(16), gnu::may_alias]] =
    std::int16_t;

/// The last machine stands in for an empty band, with no share. Its paths do start at zero or
/// later.
std::vector<Band> choose_bands(int machines) {
  std::vector<Band> bands;
  for (int group = 0; group < kGroups; ++group) {
    for (int end = group + 1; end <= kGroups; ++end) {
      const int first = group_start(group, machines);
      const int width = group_start(end, machines) - first;
      bands.push_back(width > 0 ? Band{first, first + width - 1, (1 << kBandBits) / width}
                                : Band{machines - 1, machines - 1, 0});
    }
  }
  bands.push_back({machines - 1, machines - 1, 1 << kBandBits});
  return bands;
}

/// Whether, up to each machine, `to` has no larger share of its paths than `from` can leave there.
bool can_reach(const Band& from, const Band& to, int step_back) {
  const int from_width = from.last - from.first + 1;
  const int to_width = to.last - to.first + 1;
  for (int machine = 0; machine <= to.last; ++machine) {
    if (std::clamp(machine - to.first + 1, 0, to_width) * from_width >
        std::clamp(machine + step_back - from.first + 1, 0, from_width) * to_width)
      return false;
  }
  return true;
}

std::int64_t mean_over(const Band& band, std::int64_t sum, bool round_up) {
  const int width = band.last - band.first + 1;
  return ((sum << kBandBits) + (round_up ? width - 1 : 0)) / width;
}

}  // namespace

class Bands::Recurrence {
 public:
  /// Lengths are cut off where nothing more can be added to them.
  Recurrence(const Bands& bands, std::int64_t most)
      : jobs_(bands.terms_.jobs),
        by_previous_(bands.terms_.setups.depend_on_order()),
        setups_(static_cast<std::size_t>(jobs_ + 1) * jobs_),
        through_(jobs_),
        before_(jobs_) {
    const ShopTerms& terms = bands.terms_;
    const std::int64_t longest =
        terms.longest_job() + largest_of(terms.setups.longest(jobs_, terms.machines).cells);
    unit_bits = std::max(0, bits_for((most + longest + 1) << kBandBits) - 15);
    cap_ = static_cast<std::int16_t>(std::max<std::int64_t>(
        0, kLargest<std::int16_t> - 1 - (longest << kBandBits >> unit_bits)));
    const auto units = [&](std::int64_t mean) {
      return static_cast<std::int16_t>(mean >> unit_bits);
    };
    for (int band = 0; band < size_of(bands.bands_); ++band) {
      for (int job = 0; job < jobs_; ++job) {
        through_[job].of[band] = units(bands.mean_work(job, band, 1));
        before_[job].of[band] = units(-bands.mean_work(job, band, 0, true));
        for (int previous = Setups::kFirst; previous < jobs_; ++previous)
          setups_[(previous + 1) * jobs_ + job].of[band] =
              units(bands.mean_setup(previous, job, band));
      }
      for (int from = 0; from < size_of(bands.bands_); ++from)
        reaches_[band].of[from] =
            can_reach(bands.bands_[from], bands.bands_[band], terms.blocking ? 1 : 0) ? -1 : 0;
    }
    table.resize(bands.table_bytes().value_or(0) / sizeof(BandLengths));
    for (int last = 0; last < jobs_; ++last)
      std::ranges::fill(table[band_entry(0, last, jobs_, by_previous_)].of, 0);
  }

  /// Blocks of sets share their high jobs. Those with equally many do not need each other.
  bool fill(const HostContext& host) {
    const int low = std::min(jobs_, 12);
    for (int count = 0; count <= jobs_ - low; ++count) {
      host.threads.run(std::size_t{1} << (jobs_ - low), [&](std::size_t high, int) {
        if (std::popcount(high) != count || host.stop.requested()) return;
        for (Word left = std::max<Word>(1, high << low); left < (high + 1) << low; ++left)
          fill_set(left);
      });
    }
    return !host.stop.requested();
  }

  /// Finds the lengths from the start of a job on, with the others of the set to follow.
  void from_start(Word left, int job, BandVector& length) const {
    const BandVector after =
        vector(table[band_entry(left & ~(Word{1} << job), job, jobs_, by_previous_)]) +
        vector(through_[job]);
    length = BandVector{};
    for (int band = 0; band < kBands; ++band) {
      const BandVector reached = vector(reaches_[band]) & after[band];
      length = reached > length ? reached : length;
    }
    length += vector(before_[job]);
  }

  /// The least length of all the jobs, for a band that starts at time zero.
  std::int64_t whole(int band) const {
    std::int64_t least = kInfinity;
    for (int job = 0; job < jobs_; ++job) {
      BandVector length;
      from_start(low_bits(jobs_), job, length);
      least = std::min<std::int64_t>(least, length[band] + setups_[job].of[band]);
    }
    return least * (std::int64_t{1} << unit_bits);
  }

  std::vector<BandLengths> table;
  int unit_bits;

 private:
  static const BandVector& vector(const BandLengths& lengths) {
    return *reinterpret_cast<const BandVector*>(&lengths);
  }

  void fill_set(Word left) {
    std::array<BandLengths, kWordBits / 2> lengths;
    for (Word rest = left; rest != 0; rest &= rest - 1)
      from_start(left, lowest_bit(rest), reinterpret_cast<BandVector&>(lengths[lowest_bit(rest)]));
    for (Word others = by_previous_ ? ~left & low_bits(jobs_) : 1; others != 0;
         others &= others - 1) {
      const int previous = lowest_bit(others);
      BandVector least = BandVector{} + cap_;
      for (Word rest = left; rest != 0; rest &= rest - 1) {
        const int job = lowest_bit(rest);
        const BandVector length =
            vector(lengths[job]) + vector(setups_[(previous + 1) * jobs_ + job]);
        least = length < least ? length : least;
      }
      reinterpret_cast<BandVector&>(table[band_entry(left, previous, jobs_, by_previous_)]) =
          least > 0 ? least : 0;
    }
  }

  int jobs_;
  bool by_previous_;
  std::int16_t cap_;
  std::vector<BandLengths> setups_;  ///< A row for no job before, and one for each.
  std::vector<BandLengths> through_;
  std::vector<BandLengths> before_;          ///< The negated work before each band.
  std::array<BandLengths, kBands> reaches_;  ///< For each band, a mask of the bands that reach it.
};

Bands::Bands(const ShopTerms& terms)
    : terms_(terms),
      bands_(choose_bands(terms.machines)),
      price_(terms.jobs <= kMaxItems ? terms.jobs : 0, kBands),
      exit_(price_) {
  for (int band = 0; band < size_of(bands_); ++band) price_band(band);
}

std::int64_t Bands::mean_setup(int previous, int job, int band) const {
  std::int64_t sum = 0;
  for (int machine = bands_[band].first; machine <= bands_[band].last && !terms_.setups.empty();
       ++machine)
    sum += terms_.setups(previous, job, machine);
  return mean_over(bands_[band], sum, false);
}

std::int64_t Bands::mean_work(int job, int band, int more, bool round_up) const {
  std::int64_t sum = 0;
  for (int machine = 0; machine < terms_.machines; ++machine)
    sum += terms_.times(job, machine) *
           std::max(0, bands_[band].last + 1 - std::max(bands_[band].first, machine + 1 - more));
  return mean_over(bands_[band], sum, round_up);
}

// The extra node is the empty shop. No arc costs less than the duals of its ends, and the jobs that
// are left are each entered and left once.
void Bands::price_band(int band) {
  constexpr int kMostAssignedJobs = 120;
  const int jobs = terms_.jobs;
  Numbers entry(jobs + 1, kInfinity);
  Numbers leave(jobs + 1);
  Numbers first(jobs);
  Numbers last(jobs);
  for (int job = 0; job < jobs; ++job) {
    first[job] = std::max(mean_setup(Setups::kFirst, job, band), mean_work(job, band, 0));
    last[job] = (terms_.length(job) << kBandBits) - mean_work(job, band, 1, true);
  }
  if (jobs <= kMostAssignedJobs) {
    Matrix arcs(jobs + 1, jobs + 1, terms_.horizon << kBandBits);
    for (int from = 0; from < jobs; ++from) {
      for (int to = 0; to < jobs; ++to) {
        if (to != from) arcs(from, to) = mean_setup(from, to, band);
      }
      arcs(jobs, from) = first[from];
      arcs(from, jobs) = last[from];
    }
    AssignmentDuals duals = assignment_duals(arcs);
    leave = std::move(duals.row);
    entry = std::move(duals.column);
  } else {
    const Matrix least =
        terms_.setups.empty() ? Matrix{} : terms_.setups.least(jobs, terms_.machines);
    leave[jobs] = entry[jobs] = kInfinity;
    for (int job = 0; job < jobs; ++job) {
      entry[job] = least.rows == 0 ? 0
                                   : mean_over(bands_[band],
                                               std::reduce(&least(job, bands_[band].first),
                                                           &least(job, bands_[band].last) + 1),
                                               false);
      leave[jobs] = std::min(leave[jobs], first[job] - entry[job]);
      entry[jobs] = std::min(entry[jobs], last[job]);
    }
  }
  std::int64_t whole = leave[jobs] + entry[jobs];
  for (int job = 0; job < jobs; ++job) {
    const std::int64_t price =
        mean_work(job, band, 1) - mean_work(job, band, 0, true) + entry[job] + leave[job];
    whole += price;
    if (price_.rows == 0) continue;
    price_(job, band) = price;
    exit_(job, band) = leave[job] + entry[jobs];
  }
  bound_ = std::max(bound_, whole);
}

std::optional<std::size_t> Bands::table_bytes() const {
  constexpr int kMostEntryBits = 27;
  if (terms_.jobs > kMostEntryBits) return std::nullopt;
  const std::size_t entries =
      (terms_.setups.depend_on_order() ? terms_.jobs : 2) * (std::size_t{1} << (terms_.jobs - 1));
  return entries >> kMostEntryBits > 0 ? std::nullopt
                                       : std::optional(entries * sizeof(BandLengths));
}

Work Bands::tabulate(std::int64_t most, const HostContext& host) {
  Recurrence recurrence(*this, most);
  if (!recurrence.fill(host)) return 0;
  for (int band = 0; band < size_of(bands_); ++band)
    bound_ = std::max(bound_, recurrence.whole(band));
  unit_bits_ = recurrence.unit_bits;
  lengths_ = store_.keep(std::move(recurrence.table));
  return (Work{20} * terms_.jobs) << terms_.jobs;
}

}  // namespace stagewise::detail
