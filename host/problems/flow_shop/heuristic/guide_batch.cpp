// A lane for each job, so nothing is transposed and any width fills the vectors. Neighbouring
// parents have placed nearly the same jobs: a group of them shares one table of the jobs that any
// of them lacks.
#include "host/problems/flow_shop/heuristic/guide_batch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "host/problems/flow_shop/heuristic/guide_batch.cpp"
#include <hwy/aligned_allocator.h>
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace stagewise::detail::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// The part of the sieve that does not depend on the type of the labels' values.
class GuideLanes {
 public:
  using Tag = hn::CappedTag<std::int32_t, kMostLanes>;
  using Vector = hn::Vec<Tag>;

  /// A tile is one vector for each machine's durations, and then one for each of these.
  enum Row : std::uint8_t { kTerm, kRelease, kDue, kWeight, kLeastLateness, kRows };

  GuideLanes(int jobs, int machines)
      : free(machines),
        beyond(machines),
        machines_(machines),
        tile_cells_((machines + kRows) * lanes()),
        tiles_(hwy::AllocateAligned<std::int32_t>((jobs / lanes() + 1) * tile_cells_)) {
    std::fill_n(tiles_.get(), (jobs / lanes() + 1) * tile_cells_, 0);
  }

  static HWY_INLINE std::ptrdiff_t lanes() { return static_cast<std::ptrdiff_t>(hn::Lanes(Tag())); }

  /// The first cell of the job at this place. Its others follow at steps of `lanes()`.
  HWY_INLINE std::int32_t* cells_of(std::ptrdiff_t place) const {
    return tiles_.get() + place / lanes() * tile_cells_ + place % lanes();
  }

  std::vector<std::int32_t> free;    ///< The parent's `coarse_free` on each machine.
  std::vector<std::int32_t> beyond;  ///< The parent's `coarse_beyond` on each machine.
  const std::int32_t* weights = nullptr;
  std::int32_t bound_weight = 0;

  /// Calls `pass(place, step)` for each of the first `count` places whose `guide_step` is at most
  /// `most`, and perhaps for some after them.
  template <bool kBothEnds, class Pass>
  HWY_INLINE void rate(std::ptrdiff_t count, std::uint32_t start, std::int32_t most,
                       const Pass& pass) const {
    std::ptrdiff_t place = 0;
    for (; count - place > 2 * lanes(); place += 3 * lanes())
      rate_tiles<kBothEnds, 3>(place, start, most, pass);
    if (count - place > lanes()) {
      rate_tiles<kBothEnds, 2>(place, start, most, pass);
    } else if (count > place) {
      rate_tiles<kBothEnds, 1>(place, start, most, pass);
    }
  }

 private:
  /// Scalable vectors cannot be members or items of an array, so each tile's are named.
  template <bool kBothEnds, int kTiles, class Pass>
  HWY_INLINE void rate_tiles(std::ptrdiff_t place, std::uint32_t start, std::int32_t most,
                             const Pass& pass) const {
    const Tag tag;
    const std::ptrdiff_t width = lanes();
    const std::ptrdiff_t apart = tile_cells_;
    const std::int32_t* const tile = cells_of(place);
    const auto row = [&](int number, Row which) HWY_ATTR {
      return hn::Load(tag,
                      tile + std::min(number, kTiles - 1) * apart + (machines_ + which) * width);
    };
    const auto first_time = [&](int number) HWY_ATTR {
      return kBothEnds ? hn::Zero(tag) : row(number, kRelease);
    };
    Vector time0 = first_time(0);
    Vector time1 = first_time(1);
    Vector time2 = first_time(2);
    Vector sum0 = hn::Set(tag, static_cast<std::int32_t>(start));
    Vector sum1 = sum0;
    Vector sum2 = sum0;
    Vector peak0 = hn::Set(tag, GuidedMakespan<std::int32_t>::kNoTime);
    Vector peak1 = peak0;
    Vector peak2 = peak0;
    for (std::ptrdiff_t step = 0; step < machines_; ++step) {
      const auto advance = [&](int number, Vector& time, Vector& sum, Vector& peak) HWY_ATTR {
        time = hn::Max(time, hn::Set(tag, free[step]));
        sum = hn::Add(sum, hn::Mul(time, hn::Set(tag, weights[step])));
        if constexpr (kBothEnds) peak = hn::Max(peak, hn::Add(time, hn::Set(tag, beyond[step])));
        time = hn::Add(time, hn::Load(tag, tile + number * apart + step * width));
      };
      advance(0, time0, sum0, peak0);
      if constexpr (kTiles > 1) advance(1, time1, sum1, peak1);
      if constexpr (kTiles > 2) advance(2, time2, sum2, peak2);
    }
    const auto conclude = [&](int number, Vector time, Vector sum, Vector peak) HWY_ATTR {
      sum = hn::Add(sum, row(number, kTerm));
      if constexpr (kBothEnds) {
        const Vector excess = hn::Mul(hn::Max(peak, hn::Zero(tag)),
                                      hn::Set(tag, GuidedMakespan<std::int32_t>::kExcessWeight));
        sum = hn::Add(sum, hn::Add(excess, hn::Mul(peak, hn::Set(tag, bound_weight))));
      } else {
        const Vector lateness =
            hn::Max(hn::Sub(time, row(number, kDue)), row(number, kLeastLateness));
        sum = hn::Add(sum, hn::Mul(lateness, row(number, kWeight)));
      }
      std::uint8_t bytes[8] = {};  // NOLINT(*-c-arrays)
      hn::StoreMaskBits(tag, hn::Not(hn::Gt(sum, hn::Set(tag, most))), bytes);
      Word passing = 0;
      std::memcpy(&passing, bytes, sizeof(passing));
      if (passing == 0) return;
      HWY_ALIGN std::int32_t steps[kMostLanes];  // NOLINT(*-c-arrays)
      hn::Store(sum, tag, steps);
      for (; passing != 0; passing &= passing - 1)
        pass(place + number * width + lowest_bit(passing), steps[lowest_bit(passing)]);
    };
    conclude(0, time0, sum0, peak0);
    if constexpr (kTiles > 1) conclude(1, time1, sum1, peak1);
    if constexpr (kTiles > 2) conclude(2, time2, sum2, peak2);
  }

  std::ptrdiff_t machines_;
  std::ptrdiff_t tile_cells_;
  hwy::AlignedFreeUniquePtr<std::int32_t[]> tiles_;  // NOLINT(*-c-arrays)
};

template <class Value, bool kBothEnds>
void tabulate_jobs(const GuidedFlowShop<Value, kBothEnds>& model, int depth,
                   const std::vector<int>& jobs, const GuideLanes& lanes) {
  const std::ptrdiff_t width = GuideLanes::lanes();
  for (std::ptrdiff_t place = 0; place < std::ssize(jobs); ++place) {
    const int job = jobs[place];
    std::int32_t* cell = lanes.cells_of(place);
    const auto* const duration = reinterpret_cast<const std::int32_t*>(
        &model.coarse_times[(model.side_at(depth) * model.jobs + job) * model.quads]);
    for (int step = 0; step < model.machines; ++step, cell += width) *cell = duration[step];
    cell[GuideLanes::kTerm * width] = model.job_terms[depth * model.jobs + job];
    if constexpr (!kBothEnds) {
      const GuideJob own = model.coarse_jobs[job];
      cell[GuideLanes::kRelease * width] = own.release;
      cell[GuideLanes::kDue * width] = own.due;
      cell[GuideLanes::kWeight * width] = own.weight;
      cell[GuideLanes::kLeastLateness * width] = own.least_lateness;
    }
  }
}

template <class Value, bool kBothEnds>
HWY_FLATTEN void sift_shop(const GuidedFlowShop<Value, kBothEnds>& shared_model, SiftTask& task) {
  constexpr std::size_t kGroup = 64;
  const auto model = shared_model;
  const Sieve sieve = task.sieve;
  const int depth = task.step.depth;
  const int side = model.side_at(depth);
  const std::int64_t largest = sieve.largest_guide();
  const RowView<Value> parents(task.parents, task.layout);
  GuideLanes lanes(model.jobs, model.machines);
  lanes.weights = reinterpret_cast<const std::int32_t*>(&model.start_weights[depth * model.quads]);
  if constexpr (kBothEnds) lanes.bound_weight = model.bound_weights[depth];
  std::vector<Word> common;
  std::vector<Word> tabulated;
  std::vector<int> jobs;
  for (std::size_t first = 0; first < sieve.count(); first += kGroup) {
    const std::size_t end = std::min(first + kGroup, sieve.count());
    common.assign(parents.words, ~Word{0});
    for (std::size_t number = first; number < end; ++number) {
      for (int word = 0; word < parents.words; ++word)
        common[word] &= parents[sieve.parent(number)].key[word];
    }
    if (common != tabulated) {
      tabulated = common;
      jobs.clear();
      Label<Value, Word*, Value*>{common.data(), nullptr, parents.words}.for_each_missing(
          model.jobs, [&](int job) { jobs.push_back(job); });
      tabulate_jobs(model, depth, jobs, lanes);
    }
    for (std::size_t number = first; number < end; ++number) {
      const std::size_t parent = sieve.parent(number);
      const auto label = parents[parent];
      for (int step = 0; step < model.machines; ++step)
        lanes.free[step] = model.coarse_free(label, side, step);
      for (int step = 0; kBothEnds && step < model.machines; ++step)
        lanes.beyond[step] = model.coarse_beyond(label, side, step);
      const GuideBase base = model.guide_base(label, depth);
      lanes.rate<kBothEnds>(
          std::ssize(jobs), base.start, saturate<std::int32_t>(largest - base.own),
          [&](std::ptrdiff_t place, std::int32_t step) HWY_ATTR {
            if (place >= std::ssize(jobs) || label.has(jobs[place]) ||
                !model.is_ready(label, jobs[place]))
              return;
            const Word rank =
                sieve.rank(static_cast<float>(base.own + step), make_link(parent, jobs[place]));
            if (rank <= sieve.threshold) task.pick({rank, label.bound()});
          });
    }
  }
}

// Highway dispatches no templates.
void sift_any_shop(const AnyGuidedShop& model, SiftTask& task) {
  if (const auto* const* shop = std::get_if<0>(&model)) sift_shop(**shop, task);
  if (const auto* const* shop = std::get_if<1>(&model)) sift_shop(**shop, task);
  if (const auto* const* shop = std::get_if<2>(&model)) sift_shop(**shop, task);
  if (const auto* const* shop = std::get_if<3>(&model)) sift_shop(**shop, task);
  if (const auto* const* shop = std::get_if<4>(&model)) sift_shop(**shop, task);
}

}  // namespace stagewise::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace stagewise::detail {

HWY_EXPORT(sift_any_shop);

void sift_shop_batch(const AnyGuidedShop& model, SiftTask& task) {
  HWY_DYNAMIC_DISPATCH(sift_any_shop)(model, task);
}

}  // namespace stagewise::detail
#endif
