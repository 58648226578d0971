// The depth-first search on a device, as its host code and its kernels both see it.
//
// The open labels lie on one stack. A launch deals the top of it to explorers, one for each block.
// Each searches its share depth first for many steps, on a stack of its own, and a second launch
// puts what they have left back, in the explorers' order. Explorers never communicate, so the
// search does not depend on timing, and dealing again is all the load balancing there is. The many
// independent explorers are Gmys's (2022).
//
// A child is not built until its turn comes. A stack holds its parent and its move, so one thread
// applies the move and branches at once, and a label with no children is never written.
#pragma once

#include "cuda/runtime/model_call.cuh"
#include "cuda/runtime/summary.cuh"
#include "kernels/ratings.hpp"

namespace stagewise::detail {

/// A stored label is its state and then its moves from the root, in pieces of this type.
using Chunk = uint4;
inline constexpr Index kChunkMoves = sizeof(Chunk) / sizeof(std::uint16_t);

struct alignas(sizeof(Chunk)) OpenMove {
  /// Set in `parent` if the state there is the child's already, as for a label from the host.
  static constexpr std::uint16_t kMade = 1 << 15;

  std::int64_t bound;  ///< For a move that completes a solution, its value.
  std::uint16_t move;
  std::uint16_t parent;  ///< The parent's slot; on the common stack, the move's own.
  Index depth;           ///< The child's depth.

  /// The chunks of the parent's path.
  STAGEWISE_HD Index path_chunks() const { return (depth + kChunkMoves - 2) / kChunkMoves; }
};

/// `read_move` and `write_move` take one instruction each, where nvcc would take one for each
/// member.
__device__ inline OpenMove read_move(const OpenMove* place) {
  const Chunk bits = *reinterpret_cast<const Chunk*>(place);
  return {static_cast<std::int64_t>(Word{bits.y} << 32 | bits.x),
          static_cast<std::uint16_t>(bits.z), static_cast<std::uint16_t>(bits.z >> 16), bits.w};
}
__device__ inline void write_move(OpenMove* place, const OpenMove& open) {
  *reinterpret_cast<Chunk*>(place) = {static_cast<Index>(open.bound),
                                      static_cast<Index>(open.bound >> 32),
                                      Index{open.parent} << 16 | open.move, open.depth};
}

struct ExplorerShape {
  /// Labels in one step: a warp's worth with a thread for each, or one with a block for it.
  Index width;
  Index threads;
  Index state_chunks;
  Index shared_bytes;          ///< After the tables.
  Index workspace_bytes;       ///< In shared memory if it fits, else in global memory.
  bool copies_tables = false;  ///< The explorer puts the tables among `shared_bytes` itself.
  Index ratings = 0;
};

/// Labels lie in tiles of `width`, chunk by chunk, so that a step's threads read neighbours.
struct Stack {
  Chunk* labels;
  OpenMove* moves;
  Index chunks;

  /// A label's first chunk. The others follow `width` apart.
  STAGEWISE_HD Chunk* label(Index slot, Index width) const {
    return labels + std::size_t{slot / width} * (chunks * width) + slot % width;
  }

  /// The stack that starts at this slot, which must start a tile.
  __device__ Stack from(Index slot) const {
    return {labels + std::size_t{slot} * chunks, moves + slot, chunks};
  }
};

/// The search before one launch. What it has done counts from the start of the round.
struct DiveState {
  Index size;
  Index finishes;  ///< Finishes lie above the open moves, and end the round.
  Word taken;
};

/// What a round gathers by atomics.
struct DiveTotals {
  Span bounds;  ///< Of the moves that are left.
  Word counted_finishes;
  Index overflowed;
  Index too_deep;
};

/// What one explorer did in a launch.
struct alignas(sizeof(Chunk)) Leftover {
  Index size;
  Index finishes;  ///< Finishes lie at the far end of the explorer's moves.
  Index taken;
  Index steps;
};

/// How one launch shares out the top of the stack: tile by tile in turn, from `first` on.
struct Deal {
  Index explorers;
  Index first;
  Index steps;
  bool ordered;  ///< Try the best children first.
};

struct DiveCall {
  /// An explorer is dealt at least and at most this many tiles, unless there are fewer in all.
  static constexpr Index kFewestTiles = 2;
  static constexpr Index kMostTiles = 6;

  Stack common;
  Stack own;  ///< The stacks of all the explorers, one after another.
  Index common_capacity;
  Index own_capacity;
  Index width;
  Index state_chunks;
  Index most_explorers;
  /// One more explorer is allowed for each so many labels searched. A narrow search reaches
  /// solutions sooner, and so wastes less work before they lower the limit.
  Index ramp;
  Index steps;
  Index short_steps;  ///< While there are too few labels for the explorers allowed.
  Word searched;      ///< Before this round.
  Word ordered;       ///< Ordering children pays until the search has taken this many labels.
  Word budget;        ///< No launch starts once the round has taken this many labels.
  bool list_finishes;
  DiveState* state;  ///< This launch's state, which the next launch's follows.
  DiveTotals* totals;
  Leftover* leftovers;
  /// For each depth: the labels taken, and above them those expanded. There are several copies, to
  /// spread the atomics.
  Word* counts;
  Index count_copies;
  Ratings ratings;
  Index rating_count;

  STAGEWISE_HD Index allowed_explorers(Word labels) const {
    return static_cast<Index>(std::min<Word>(most_explorers, 1 + labels / ramp));
  }

  __device__ Deal deal() const {
    const DiveState now = *state;
    if (now.finishes > 0 || now.taken >= budget) return {0, now.size, 0, false};
    const Index allowed = std::min(allowed_explorers(searched + now.taken),
                                   (common_capacity - now.size) / own_capacity);
    const Index tiles = pieces_of(now.size, width);
    const Index explorers = std::min(allowed, pieces_of(tiles, width > 1 ? kFewestTiles : 1));
    const Index first = (tiles - std::min(tiles, explorers * kMostTiles)) * width;
    return {explorers, std::min(first, now.size), 2 * explorers <= allowed ? short_steps : steps,
            searched + now.taken < ordered};
  }
};

/// Copies the parent of `open` with its path. This thread takes every `step`-th chunk from `first`.
__device__ inline void copy_parent(const Chunk* from, Chunk* to, const OpenMove& open,
                                   Index state_chunks, Index width, Index first, Index step) {
  constexpr Index kAtOnce = 4;
  const Index chunks = state_chunks + open.path_chunks();
  const Index stride = step * width;
  from += first * width;
  to += first * width;
  Index chunk = first;
  STAGEWISE_NO_UNROLL
  for (; chunk + (kAtOnce - 1) * step < chunks;
       chunk += kAtOnce * step, from += kAtOnce * stride, to += kAtOnce * stride) {
    // All the loads come before the stores, so that they are under way together.
    std::array<Chunk, kAtOnce> held;
    for (Index turn = 0; turn < kAtOnce; ++turn) held[turn] = from[turn * stride];
    for (Index turn = 0; turn < kAtOnce; ++turn) to[turn * stride] = held[turn];
  }
  STAGEWISE_NO_UNROLL
  for (; chunk < chunks; chunk += step, from += stride, to += stride) *to = *from;
}

/// A model's kernel for the search, and the form of its labels.
class ExplorerKernel {
 public:
  /// Writes a row's state, into words that are zero.
  using Pack = std::function<void(const Word* row, Word* state)>;

  ExplorerKernel(const ExplorerShape& its_shape, std::vector<Word> its_tables, Pack its_pack)
      : shape(its_shape), tables(std::move(its_tables)), pack(std::move(its_pack)) {}
  virtual ~ExplorerKernel() = default;

  virtual const void* entry() const = 0;
  virtual void launch(const Device& device, const Launch& grid, const ModelCall& model,
                      const DiveCall& dive) const = 0;

  const ExplorerShape shape;
  const std::vector<Word> tables;
  const Pack pack;
};

}  // namespace stagewise::detail
