// The stack that all explorers share (search_state.cuh): its memory, and the copies to and from it.
#pragma once

#include "cuda/depth_first/search_state.cuh"

namespace stagewise::detail {

/// What paths pass through on their way to the host. It is taken beforehand, so that a search that
/// is out of memory can still hand over its labels and its solutions.
struct PathStaging {
  DeviceArray<Index> slots;
  DeviceArray<Chunk> rows;
};

/// Room for labels of one form.
class StackMemory {
 public:
  StackMemory(Device& device, const ExplorerKernel& kernel, int stages)
      : device_(device),
        kernel_(kernel),
        path_chunks_(pieces_of<Index>(stages, kChunkMoves)),
        chunks_(kernel.shape.state_chunks + path_chunks_) {}

  Stack view() const { return {labels_.data(), moves_.data(), chunks_}; }
  Index capacity() const { return static_cast<Index>(moves_.size()); }
  std::size_t slot_bytes() const { return sizeof(OpenMove) + chunks_ * sizeof(Chunk); }

  /// Grows to at least this many slots, and keeps the first `kept`.
  void reserve(std::size_t slots, Index kept);

  void write(Index first, const Layout& layout, std::span<const OpenLabel> labels);
  std::vector<OpenMove> read_moves(Index first, Index count) const;

  /// A *row* is a slot's open move and then its chunks. With rows in the device's own memory,
  /// `pack_alternate` packs every other slot from `first` on, and `unpack` fills a run of slots.
  void pack_alternate(Index first, Index count, Chunk* rows) const;
  void unpack(const Chunk* rows, Index count, Index first);

  /// All the moves from the root, for rows in host memory.
  std::vector<Sequence> paths_of(std::string_view rows) const;

  PathStaging path_staging() const;

  /// All the moves from the root, for the open move in each of these slots.
  std::vector<Sequence> read_paths(const std::vector<Index>& slots,
                                   const PathStaging& staging) const;

 private:
  Device& device_;
  const ExplorerKernel& kernel_;
  Index path_chunks_;
  Index chunks_;
  DeviceArray<Chunk> labels_;
  DeviceArray<OpenMove> moves_;
};

/// Puts the explorers' leftovers back on the common stack, and writes the next launch's state.
void collect_leftovers(const Device& device, const DiveCall& dive);

/// Writes the bounds of the open moves to the totals.
void measure_stack(const Device& device, const DiveCall& dive);

}  // namespace stagewise::detail
