// The kernels of a stage's step that depend on a model: thin loops over columns that call it.
#pragma once

#include "cuda/runtime/kernel_interface.cuh"
#include "cuda/runtime/tuned.cuh"

namespace stagewise::detail {

/// Left to itself, ptxas spills to stay within 64 registers. Four resident blocks allow it 128.
inline constexpr unsigned kModelBlocks = 4;

template <class Value>
__device__ Strided<Value> thread_scratch(const ModelCall& call) {
  return in_tiles(reinterpret_cast<Value*>(call.block_workspace()), call.layout.shape.scratch,
                  threadIdx.x);
}

template <class Model, class Value = typename Model::Value>
__global__ void __launch_bounds__(kModelThreads, kModelBlocks)
    branch_kernel(Model model, ModelCall call, ColumnView<Value> parents, BranchUnits units,
                  Summary* summary) {
  call.bind_tables(model);
  const Index count = units.count();
  for (Index unit = thread_index(); unit < units.tiles() * kTileLabels; unit += thread_count()) {
    Word counts = 0;
    if (unit < count && !stop_requested(call.stop)) {
      const Index first = units.first(unit);
      const Index end = unit + 1 < count ? units.first(unit + 1) : units.end;
      const Group<ColumnView<Value>> group{parents, first, static_cast<int>(end - first)};
      const auto out =
          branch_group(model, call.layout, call.step, group, thread_scratch<Value>(call),
                       units.offers_of<Value>(call.layout, unit));
      counts = static_cast<Word>(out.finishes) << kFinishShift | static_cast<Word>(out.children);
      if (out.dropped) summary->dropped = 1;
      if (out.overflowed) summary->overflowed = 1;
    }
    units.counts[unit] = counts = warp_running_sum(counts);
    if (lane_index() == kWarpSize - 1) units.totals[unit / kTileLabels] = counts;
  }
}

template <class Model, class Value>
__device__ void build_child(const Model& model, const ModelCall& call,
                            const ColumnView<Value>& parents, Link link, std::int64_t bound,
                            const ColumnView<Value>& children, Index position, Spans& spans) {
  const auto child = children[position];
  children.link(position) = link;
  copy_state(call.layout, parents[static_cast<Index>(parent_of(link))], child);
  model.apply(child, move_of(link), call.step.depth);
  child.bound() = static_cast<Value>(bound);
  spans.include(call.layout, child);
}

/// A thread for each child, so that neighbouring threads write neighbouring cells. It finds its
/// parent by a binary search of the tile's counts, which the warp holds in registers.
template <class Model, class Value = typename Model::Value>
__global__ void __launch_bounds__(kModelThreads, kModelBlocks)
    build_kernel(Model model, ModelCall call, ColumnView<Value> parents, BranchUnits units,
                 Index split, ColumnView<Value> children, Index first_child, Index capacity,
                 Summary* summary) {
  call.bind_tables(model);
  Spans spans{};
  for (Index task = thread_index() / kWarpSize; task < units.tiles() * split;
       task += thread_count() / kWarpSize) {
    const Index tile = task / split;
    const Word before = units.before(tile);
    const Word counts = units.counts[tile * kTileLabels + lane_index()];
    if (task + 1 == units.tiles() * split && lane_index() == kWarpSize - 1)
      summary->offers = before + counts;
    const auto ends = static_cast<Index>(counts);
    const Index total = __shfl_sync(kWholeWarp, ends, kWarpSize - 1);
    for (Index run = task % split * kWarpSize; run < total; run += split * kWarpSize) {
      const Index number = run + lane_index();
      Index lane = 0;
      Index start = 0;
      for (Index half = kWarpSize / 2; half > 0; half /= 2) {
        const Index end = __shfl_sync(kWholeWarp, ends, static_cast<int>(lane + half - 1));
        if (end > number) continue;
        lane += half;
        start = end;
      }
      const Index position = first_child + static_cast<Index>(before) + number;
      if (number >= total || position >= capacity) continue;
      const Index unit = tile * kTileLabels + lane;
      const Offer<Value> offer = units.offers_of<Value>(call.layout, unit)[number - start];
      build_child(model, call, parents, make_link(units.first(unit) + offer.member, offer.move),
                  offer.bound, children, position, spans);
    }
  }
  spans.add_to(call.layout, summary->spans);
}

/// The position at this place among the candidates, or a gap.
__device__ inline Index candidate_at(const Candidates& candidates, const Summary& summary,
                                     Index place) {
  if (candidates.positions == nullptr) return place;
  return place < summary.filtered ? candidates.positions[place] : kGap;
}

/// A model with ratings propagates, which needs more registers.
template <class Model, class Value = typename Model::Value>
__global__ void __launch_bounds__(kModelThreads, Rated<Model> ? kModelBlocks / 2 : kModelBlocks)
    tighten_kernel(Model model, ModelCall call, ColumnView<Value> labels, Candidates candidates,
                   Summary* summary) {
  call.bind_tables(model);
  Span bounds{};
  for (Index place = thread_index(); place < candidates.size; place += thread_count()) {
    const Index position = candidate_at(candidates, *summary, place);
    candidates.spared[place] = kGap;
    if (position == kGap || stop_requested(call.stop)) continue;
    const auto label = labels[position];
    tighten(model, call.step, label, thread_scratch<Value>(call));
    if (label.bound() > call.step.limit) continue;
    candidates.spared[place] = position;
    bounds.include(label.bound());
  }
  bounds.add_to(summary->tightened);
}

/// Applies the costly bound with a block for each label.
template <class Model, class Value = typename Model::Value>
__global__ void __launch_bounds__(kBlockSize, kCrewBlocks)
    crew_tighten_kernel(Model model, ModelCall call, ColumnView<Value> labels,
                        Candidates candidates, Summary* summary) {
  call.bind_tables(model);
  const Layout& layout = call.layout;
  const CrewMemory<Value> memory{layout};
  const RowLabel<Value> row = memory.label(call);
  typename Tuned<Model>::Crew crew(model, memory.rest(call));
  Span bounds{};
  for (Index place = blockIdx.x; place < candidates.size; place += gridDim.x) {
    const Index position = candidate_at(candidates, *summary, place);
    if (threadIdx.x == 0) candidates.spared[place] = kGap;
    // The vote also keeps the row from being overwritten while it is still read.
    if (position == kGap || __syncthreads_or(stop_requested(call.stop)) != 0) continue;
    const auto label = labels[position];
    for (int word = threadIdx.x; word < layout.words; word += blockDim.x)
      row.key[word] = label.key[word];
    for (int cell = threadIdx.x; cell < layout.values; cell += blockDim.x)
      row[cell - 1] = label[cell - 1];
    __syncthreads();
    const Value bound =
        std::max(row.bound(), saturate<Value>(crew.bound(row, saturate<Value>(call.step.limit))));
    if (bound > call.step.limit) continue;
    for (int cell = layout.shape.resources + threadIdx.x; cell + 1 < layout.values;
         cell += blockDim.x)
      label[cell] = row[cell];
    bounds.include(bound);
    if (threadIdx.x > 0) continue;
    label.bound() = bound;
    candidates.spared[place] = position;
  }
  if (threadIdx.x < kWarpSize) bounds.add_to(summary->tightened);
}

template <class Model, class Value = typename Model::Value>
__global__ void __launch_bounds__(kModelThreads, kModelBlocks)
    join_kernel(Model model, ModelCall call, Directory<ColumnView<Value>> directory,
                Meeting* best) {
  call.bind_tables(model);
  Meeting mine;
  for (Index index = thread_index(); index < directory.size && !stop_requested(call.stop);
       index += thread_count())
    meet_at(model, directory, index, mine);
  for (int distance = kWarpSize / 2; distance > 0; distance /= 2) {
    const Meeting other{__shfl_xor_sync(kWholeWarp, mine.value, distance),
                        __shfl_xor_sync(kWholeWarp, mine.left, distance),
                        __shfl_xor_sync(kWholeWarp, mine.right, distance)};
    if (other < mine) mine = other;
  }
  if (lane_index() == 0) best[thread_index() / kWarpSize] = mine;
}

}  // namespace stagewise::detail
