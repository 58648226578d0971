// A guided beam's expansion. The sieve appends picks in any order, though each parent's stay in
// theirs. Those within the cut are sorted by parent, so that neighbouring threads build them from
// neighbouring cells, and the stage is the CPU engine's.
#include "cuda/stages/expand.cuh"
#include "cuda/stages/selection.cuh"
#include "host/engine/beam_cut.hpp"

namespace stagewise::detail {
namespace {

/// A pick past the cut sorts after all the others.
__global__ void __launch_bounds__(kBlockSize)
    parents_of_picks(const Word* ranks, Index count, Sieve sieve, Word* parents, Index* places) {
  for (Index place = thread_index(); place < count; place += thread_count()) {
    const Word rank = ranks[place];
    parents[place] = rank <= sieve.threshold ? parent_of(sieve.link_of(rank)) : sieve.end;
    places[place] = place;
  }
}

}  // namespace

class ModelRunner::Picks final : public PickStore {
 public:
  Picks(const ModelRunner& runner, const Step& step, const Columns& parents, std::size_t capacity)
      : ranks(runner.device_, capacity),
        bounds(runner.device_, capacity),
        runner_(runner),
        step_(step),
        parents_(parents),
        resident_counts_(runner.device_, 1) {}

  std::size_t sift(const Sieve& sieve) override {
    Device& device = runner_.device_;
    while (true) {
      device.zero(resident_counts_.data(), sizeof(PickCounts));
      const PickSink sink{ranks.data(),    bounds.data(),   ranks.size(),
                          finishes.data(), finishes.size(), resident_counts_.data()};
      if (!runner_.kernels_.tuned_sift(runner_.call_for(step_), parents_, sieve, sink)) {
        const Prepared sifting =
            runner_.prepare(step_, sieve.count(), runner_.layout_.shape.scratch);
        runner_.kernels_.sift(sifting.grid, sifting.call, parents_, sieve, sink);
      }
      counts = resident_counts_.fetch(0);
      if (counts.finishes <= finishes.size() || sieve.stride > 1) return counts.picks;
      finishes = {device, counts.finishes};
    }
  }

  Word nth_rank(std::size_t below) override {
    return nth_device_word(runner_.device_, ranks.data(), stored(), static_cast<Index>(below));
  }

  Index stored() const {
    return static_cast<Index>(std::min<std::size_t>(counts.picks, ranks.size()));
  }

  DeviceArray<Word> ranks;
  DeviceArray<std::int64_t> bounds;
  DeviceArray<Finish> finishes;
  PickCounts counts{};

 private:
  const ModelRunner& runner_;
  const Step& step_;
  const Columns& parents_;
  DeviceArray<PickCounts> resident_counts_;
};

void ModelRunner::expand_best(const Step& step, const Columns& parents, Index begin, Index end,
                              const Batch& batch, Yield& yield) const {
  const ProfileRange range("pick");
  const std::size_t capacity = pick_capacity(end - begin, layout_.shape.children, step.width);
  if (capacity > kMostDeviceLabels) throw OutOfMemory("the beam is too wide for a device");
  Picks picks(*this, step, parents, capacity);
  Sieve sieve{begin, end};
  const BeamCut cut = find_beam_cut(picks, sieve, layout_.shape.children, step.width);
  yield.dropped |= cut.dropped;
  yield.overflowed |= picks.counts.overflowed != 0;
  download_finishes(picks.finishes.data(), picks.counts.finishes, yield);
  if (cut.count == 0) return;

  sieve.threshold = cut.last_rank;
  DeviceArray<Word> keys(device_, picks.stored());
  DeviceArray<Index> places(device_, picks.stored());
  device_.launch(parents_of_picks, device_.grid_for(picks.stored()), picks.ranks.data(),
                 picks.stored(), sieve, keys.data(), places.data());
  radix_sort_pairs(device_, keys, places, bits_for(end));
  batch.labels.reserve_more(cut.count);
  const Prepared building = prepare(step, cut.count, 0);
  kernels_.build_picks(building.grid, building.call, parents,
                       {picks.ranks.data(), picks.bounds.data(), places.data(),
                        static_cast<Index>(cut.count), low_bits(sieve.link_bits)},
                       batch.labels, batch.summary.to_write());
  batch.labels.size += static_cast<Index>(cut.count);
}

}  // namespace stagewise::detail
