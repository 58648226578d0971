// One explorer's depth-first search (search_state.cuh). The class `Explorer` holds one label while
// it is expanded, wherever suits the model:
//
//     using Model = ...;                // What the kernel is given.
//     static constexpr Index kWidth;    // As in its shape.
//     Explorer(Model&, const ModelCall&);
//     Expansion expand(const Chunk* parent, const OpenMove&);
//     void store(Chunk* label) const;
//     void list(write, bool ordered);   // Calls write(is_finish, number, move, bound) for each.
//
// With a width of one the whole block makes each call.
#pragma once

#include "cuda/depth_first/search_state.cuh"
#include "cuda/runtime/tuned.cuh"

namespace stagewise::detail {

/// Leaves a thread up to 168 registers.
inline constexpr unsigned kExplorerWarps = 12;

struct Expansion {
  Index children = 0;
  Index finishes = 0;
  bool spared = false;  ///< The costly bound kept the label.
  bool overflowed = false;
};

/// The threads of a block as they share a step's labels.
template <Index kWidth>
struct StepThreads {
  /// This thread's label, from the top of the stack.
  __device__ static Index label() { return kWidth > 1 ? threadIdx.x : 0; }
  /// This thread's place among the threads of its label, and their number.
  __device__ static Index rank() { return kWidth > 1 ? 0 : threadIdx.x; }
  __device__ static Index size() { return kWidth > 1 ? 1 : blockDim.x; }

  __device__ static Index running_sum(Index value) {
    return kWidth > 1 ? warp_running_sum(value) : value;
  }
  __device__ static Index of_label(Index value, Index which) {
    return kWidth > 1 ? __shfl_sync(kWholeWarp, value, static_cast<int>(which)) : value;
  }
  /// A bit for each label.
  __device__ static Index where(bool holds) {
    return kWidth > 1 ? __ballot_sync(kWholeWarp, holds) : static_cast<Index>(holds);
  }
  __device__ static Index alike(Index value) {
    return kWidth > 1 ? __match_any_sync(kWholeWarp, value) : 1;
  }
};

/// Copies this explorer's share to its own stack, and returns its size.
template <Index kWidth>
__device__ Index take_share(const DiveCall& dive, const Deal& deal, const Stack& own) {
  using Threads = StepThreads<kWidth>;
  const Index end = dive.state->size;
  Index size = 0;
  for (Index first = deal.first + blockIdx.x * kWidth; first < end;
       first += deal.explorers * kWidth) {
    const Index slot = size + Threads::label();
    size += std::min(end - first, Index{kWidth});
    if (slot >= size) continue;
    OpenMove open = read_move(dive.common.moves + (first + Threads::label()));
    copy_parent(dive.common.label(first + Threads::label(), kWidth), own.label(slot, kWidth), open,
                dive.state_chunks, kWidth, Threads::rank(), Threads::size());
    open.parent |= slot;
    if (Threads::rank() == 0) write_move(own.moves + slot, open);
  }
  return size;
}

/// Writes the parent's path and the move. The child may take the slot of another thread's parent,
/// so every thread reads each chunk before any writes it.
template <Index kWidth>
__device__ void store_path(const Chunk* parent, Chunk* child, const OpenMove& open, bool stores) {
  using Threads = StepThreads<kWidth>;
  const Index chunks = stores ? pieces_of(open.depth, kChunkMoves) : 0;
  for (Index chunk = Threads::rank();; chunk += Threads::size()) {
    Chunk moves{};
    if (chunk < std::min(chunks, open.path_chunks())) moves = parent[chunk * kWidth];
    if (__syncthreads_or(chunk < chunks) == 0) return;
    if (chunk < chunks) child[chunk * kWidth] = moves;
    if (chunk + 1 == chunks) {
      reinterpret_cast<std::uint16_t*>(child + chunk * kWidth)[(open.depth - 1) % kChunkMoves] =
          open.move;
    }
  }
}

/// Puts the few best of one label's children on top, where the first dives will take them.
__device__ inline void lift_best(OpenMove* top, Index count) {
  constexpr Index kLifted = 4;
  STAGEWISE_NO_UNROLL
  for (Index place = 0; place < kLifted && place + 1 < count; ++place, --top) {
    OpenMove* best = top;
    STAGEWISE_NO_UNROLL
    for (OpenMove* other = top - 1; other > top - (count - place); --other)
      best = other->bound < best->bound ? other : best;
    const OpenMove lifted = read_move(best);
    write_move(best, read_move(top));
    write_move(top, lifted);
  }
}

/// Adds a step's labels to the counts, with one atomic for each depth among them.
template <Index kWidth>
__device__ void count_labels(Word* counts, Index depth, Index taken, Index expanded) {
  using Threads = StepThreads<kWidth>;
  const Index alike = Threads::alike(depth) & taken;
  if (Threads::rank() > 0 || (alike & -alike) != 1U << Threads::label()) return;
  atomicAdd(reinterpret_cast<unsigned long long*>(counts + depth),
            static_cast<Word>(__popc(alike & expanded)) << 32 | __popc(alike));
}

template <class Explorer>
__global__ void __launch_bounds__(Explorer::kWidth > 1 ? kWarpSize : kBlockSize,
                                  Explorer::kWidth > 1 ? kExplorerWarps : kCrewBlocks)
    explore_kernel(typename Explorer::Model model, ModelCall call, DiveCall dive) {
  constexpr Index kWidth = Explorer::kWidth;
  using Threads = StepThreads<kWidth>;
  const Deal deal = dive.deal();
  if (blockIdx.x >= deal.explorers) return;
  if constexpr (Rated<typename Explorer::Model>) model.ratings = dive.ratings;
  Explorer explorer(model, call);
  const Stack own = dive.own.from(blockIdx.x * dive.own_capacity);
  const Shape& shape = call.layout.shape;
  Word* const counts = dive.counts + blockIdx.x % dive.count_copies * (shape.stages + 1);
  // An explorer that cannot fill its lanes stops, and the next deal pools its labels with others.
  const Index fewest = deal.explorers > 1 ? pieces_of(3 * kWidth, 4) : 1;
  Leftover left{take_share<kWidth>(dive, deal, own), 0, 0, 0};
  Index counted = 0;
  // The vote also lets every thread see what the last step wrote.
  while (__syncthreads_or(stop_requested(call.stop)) == 0) {
    const bool active = Threads::label() < left.size;
    const OpenMove open = read_move(own.moves + (left.size - 1 - (active ? Threads::label() : 0)));
    const Chunk* const parent = own.label(open.parent & ~OpenMove::kMade, kWidth);
    Expansion made;
    if (open.depth >= static_cast<Index>(shape.stages)) {
      dive.totals->too_deep = 1;
    } else if (active && open.bound <= call.step.limit) {
      made = explorer.expand(parent, open);
    }
    if (made.overflowed) dive.totals->overflowed = 1;

    // Labels count from the top for as long as their moves fit. The first always does.
    const Index listed = dive.list_finishes ? made.finishes : 0;
    const Index sums = Threads::running_sum(listed << 16 | made.children);
    const Index children = sums & 0xffff;
    const bool taken = active && left.size + children + (sums >> 16) <= dive.own_capacity;
    const Index all_taken = Threads::where(taken);
    const Index count = __popc(all_taken);
    const Index totals = Threads::of_label(sums, count - 1);
    count_labels<kWidth>(counts, open.depth, all_taken, Threads::where(made.spared));
    counted += taken ? made.finishes - listed : 0;

    // Moves are in the order of their parents' slots, so the slots above the last move's are free.
    const Index rest = left.size - count;
    const bool stores = taken && made.children + listed > 0;
    const Index slot = (rest > 0 ? (own.moves[rest - 1].parent & ~OpenMove::kMade) + 1 : 0) +
                       __popc(Threads::where(stores) >> Threads::label() >> 1);
    Chunk* const child = own.label(slot, kWidth);
    store_path<kWidth>(parent + dive.state_chunks * kWidth, child + dive.state_chunks * kWidth,
                       open, stores);
    left = {rest + (totals & 0xffff), totals >> 16, left.taken + count, left.steps + 1};
    if (stores) {
      explorer.store(child);
      const Index last_child = left.size - children + made.children - 1;
      const Index last_finish = dive.own_capacity - (sums >> 16) + listed - 1;
      explorer.list(
          [&](bool finish, Index number, Index move, std::int64_t bound) {
            if (finish && listed == 0) return;
            write_move(own.moves + ((finish ? last_finish : last_child) - number),
                       {bound, static_cast<std::uint16_t>(move), static_cast<std::uint16_t>(slot),
                        open.depth + 1});
          },
          deal.ordered);
      if (kWidth > 1 && deal.ordered) lift_best(own.moves + last_child, made.children);
    }
    if (left.steps == deal.steps || left.finishes > 0 || left.size < fewest ||
        left.size + shape.children > dive.own_capacity)
      break;
  }
  if (threadIdx.x == 0) dive.leftovers[blockIdx.x] = left;
  if (counted > 0 && Threads::rank() == 0)
    atomicAdd(reinterpret_cast<unsigned long long*>(&dive.totals->counted_finishes), counted);
}

template <class Explorer>
class ExplorerLauncher final : public ExplorerKernel {
 public:
  using Kernel = void (*)(typename Explorer::Model, ModelCall, DiveCall);

  ExplorerLauncher(Kernel kernel, const typename Explorer::Model& model,
                   const ExplorerShape& its_shape, std::vector<Word> its_tables, Pack its_pack)
      : ExplorerKernel(its_shape, std::move(its_tables), std::move(its_pack)),
        kernel_(kernel),
        model_(model) {}

  const void* entry() const override { return reinterpret_cast<const void*>(kernel_); }

  void launch(const Device& device, const Launch& grid, const ModelCall& call,
              const DiveCall& dive) const override {
    device.launch(kernel_, grid, model_, call, dive);
  }

 private:
  Kernel kernel_;
  typename Explorer::Model model_;
};

}  // namespace stagewise::detail
