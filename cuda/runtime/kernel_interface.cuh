// What the CUDA engine asks of a model's kernels.
#pragma once

#include <vector>

#include "cuda/runtime/columns.cuh"
#include "cuda/runtime/model_call.cuh"
#include "cuda/runtime/primitives.cuh"
#include "cuda/runtime/summary.cuh"
#include "kernels/guiding.hpp"

namespace stagewise::detail {

/// The block of a kernel that has a thread for each label.
inline constexpr unsigned kModelThreads = 128;

/// A unit's children and finishes are counted in one word, so that one scan places both.
inline constexpr int kFinishShift = 32;

/// The parents of one expansion, and their offers. A unit is a single label, or a group.
struct BranchUnits {
  const Index* heads;   ///< Where each group starts; null if each label is a unit.
  const Index* groups;  ///< The number of groups.
  Index begin;
  Index end;
  void* offers;  ///< In tiles, with `Shape::children` columns.
  Word* counts;  ///< For each unit, with those before it in its tile.
  Word* totals;  ///< For each tile: its counts or, once `scanned`, those of the tiles before it.
  bool scanned;

  STAGEWISE_HD Index tiles() const { return pieces_of(end - begin, kTileLabels); }
  __device__ Index count() const { return heads != nullptr ? *groups : end - begin; }
  __device__ Index first(Index unit) const { return heads != nullptr ? heads[unit] : begin + unit; }

  template <class Value>
  __device__ Strided<Offer<Value>> offers_of(const Layout& layout, Index unit) const {
    return in_tiles(static_cast<Offer<Value>*>(offers), layout.shape.children, unit);
  }

  /// The counts of all the tiles before this one. The whole warp must call it.
  __device__ Word before(Index tile) const {
    if (scanned) return totals[tile];
    Word sum = 0;
    for (Index other = lane_index(); other < tile; other += kWarpSize) sum += totals[other];
    return warp_sum(sum);
  }
};

/// The labels that the costly bound is applied to.
struct Candidates {
  const Index* positions;  ///< The first `Summary::filtered` count. Null for the whole batch.
  Index size;              ///< Of the batch.
  Index* spared;           ///< For each of `size` places, its position or a gap.
};

struct PickCounts {
  Word picks;
  Word finishes;
  Index overflowed;
};

/// Where a sieve leaves its moves. Those that do not fit are only counted.
struct PickSink {
  Word* ranks;
  std::int64_t* bounds;
  std::size_t capacity;
  Finish* finishes;
  std::size_t finish_capacity;
  PickCounts* counts;

  /// Returns the first of so many places.
  __device__ Word reserve(Index count) const { return add_to_count(counts->picks, count); }

  __device__ void write(Word place, const Pick& pick) const {
    if (place >= capacity) return;
    ranks[place] = pick.rank;
    bounds[place] = pick.bound;
  }

  __device__ void pick(const Pick& passed) const { write(reserve(1), passed); }

  __device__ void finish(std::int64_t value, Link link) const {
    const Word place = add_to_count(counts->finishes, 1);
    if (place < finish_capacity) finishes[place] = {value, link};
  }
};

struct ChosenPicks {
  const Word* ranks;
  const std::int64_t* bounds;
  const Index* places;  ///< Of the chosen in `ranks` and `bounds`, in their links' order.
  Index count;
  Word link_mask;
};

class ExplorerKernel;

class DeviceKernels {
 public:
  virtual ~DeviceKernels() = default;

  virtual const std::vector<Word>& packed_tables() const = 0;
  virtual bool grouped() const = 0;
  virtual bool has_costly_bound() const = 0;

  /// The blocks of `tighten` if it has one for each label, with no number yet.
  virtual std::optional<Launch> crew() const = 0;

  /// Writes each unit's offers and counts.
  virtual void branch(const Launch& grid, const ModelCall& call, const Columns& parents,
                      const BranchUnits& units, Summary* summary) const = 0;

  /// Builds the children that fit after the present ones, with `split` warps for each tile of
  /// units.
  virtual void build(const Launch& grid, const ModelCall& call, const Columns& parents,
                     const BranchUnits& units, Index split, const Columns& children,
                     Summary* summary) const = 0;

  /// Launches the model's own sieve, if it has one that takes this instance.
  virtual bool tuned_sift(const ModelCall& call, const Columns& parents, const Sieve& sieve,
                          const PickSink& sink) const = 0;
  virtual void sift(const Launch& grid, const ModelCall& call, const Columns& parents,
                    const Sieve& sieve, const PickSink& sink) const = 0;
  virtual void build_picks(const Launch& grid, const ModelCall& call, const Columns& parents,
                           const ChosenPicks& picks, const Columns& children,
                           Summary* summary) const = 0;

  virtual void tighten(const Launch& grid, const ModelCall& call, const Columns& labels,
                       const Candidates& candidates, Summary* summary) const = 0;

  /// Writes each warp's best meeting.
  virtual void join(const Launch& grid, const ModelCall& call, const Columns& labels,
                    std::size_t* index, Meeting* best) const = 0;

  virtual std::unique_ptr<const ExplorerKernel> explorer(const Layout& layout) const = 0;
};

}  // namespace stagewise::detail
