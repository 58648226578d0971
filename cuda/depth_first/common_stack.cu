#include "cuda/depth_first/common_stack.cuh"

namespace stagewise::detail {
namespace {

constexpr unsigned kWarpsInBlock = kBlockSize / kWarpSize;

/// Labels pass through a buffer of at most this size on their way to or from the host.
constexpr std::size_t kStagedBytes = 4 << 20;

/// Fills slots from rows, each of which is an open move and then the chunks of its label.
__global__ void __launch_bounds__(kBlockSize)
    scatter_rows(const Chunk* rows, Index count, Stack stack, Index width, Index first) {
  for (Index index = thread_index(); index < count; index += thread_count()) {
    const Chunk* const row = rows + std::size_t{index} * (1 + stack.chunks);
    stack.moves[first + index] = *reinterpret_cast<const OpenMove*>(row);
    for (Index chunk = 0; chunk < stack.chunks; ++chunk)
      stack.label(first + index, width)[chunk * width] = row[1 + chunk];
  }
}

/// Writes a row for each of `slots`, or else for every other slot: its open move, and then its
/// label without the first `skipped` chunks.
__global__ void __launch_bounds__(kBlockSize)
    gather_rows(Stack stack, Index width, Index state_chunks, Index skipped, const Index* slots,
                Index first, Index count, Chunk* rows) {
  for (Index index = thread_index(); index < count; index += thread_count()) {
    const Index slot = slots != nullptr ? slots[index] : first + 2 * index;
    Chunk* const row = rows + std::size_t{index} * (1 + stack.chunks - skipped);
    const OpenMove open = *reinterpret_cast<OpenMove*>(row) = stack.moves[slot];
    const Chunk* const label = stack.label(slot, width);
    for (Index chunk = skipped; chunk < stack.chunks; ++chunk) {
      row[1 + chunk - skipped] =
          chunk < state_chunks + open.path_chunks() ? label[chunk * width] : Chunk{};
    }
  }
}

/// The moves of a row in host memory, whose path starts after this many chunks.
Sequence path_in(const char* row, std::size_t chunks_before) {
  OpenMove open;
  std::memcpy(&open, row, sizeof(open));
  std::vector<std::uint16_t> moves(open.depth, open.move);
  if (open.depth > 1)
    std::memcpy(moves.data(), row + chunks_before * sizeof(Chunk), 2 * (open.depth - 1));
  return {moves.begin(), moves.end()};
}

/// Sums over the explorers, of which the first two pack a size below a number of finishes.
struct LeftoverSums {
  Word before;  ///< Of the explorers before this block's.
  Word all;
  Word taken;
};

__device__ Word sizes_of(const Leftover& left) { return Word{left.finishes} << 32 | left.size; }

__device__ LeftoverSums sum_leftovers(const Leftover* leftovers, Index explorers) {
  __shared__ std::array<LeftoverSums, kWarpsInBlock> of_warp;
  LeftoverSums sums{};
  STAGEWISE_NO_UNROLL
  for (Index explorer = threadIdx.x; explorer < explorers; explorer += kBlockSize) {
    const Leftover left = leftovers[explorer];
    const Word sizes = sizes_of(left);
    sums = {sums.before + (explorer < blockIdx.x * kWarpsInBlock ? sizes : 0), sums.all + sizes,
            sums.taken + left.taken};
  }
  sums.before = warp_sum(sums.before);
  sums.all = warp_sum(sums.all);
  if (blockIdx.x == 0) sums.taken = warp_sum(sums.taken);
  if (lane_index() == 0) of_warp[threadIdx.x / kWarpSize] = sums;
  __syncthreads();
  sums = {};
  for (const LeftoverSums& part : of_warp) {
    sums = {sums.before + part.before, sums.all + part.all, sums.taken + part.taken};
  }
  return sums;
}

/// A warp for each explorer. Each open move takes a copy of its parent along, so that the next deal
/// may cut the stack anywhere.
template <Index kWidth>
__global__ void __launch_bounds__(kBlockSize, 3) collect_kernel(DiveCall dive) {
  const Deal deal = dive.deal();
  if (blockIdx.x * kWarpsInBlock >= std::max(deal.explorers, Index{1})) return;
  const LeftoverSums sums = sum_leftovers(dive.leftovers, deal.explorers);
  const Index size = deal.first + static_cast<Index>(sums.all);
  if (thread_index() == 0) {
    const DiveState now = *dive.state;
    dive.state[1] = {size, now.finishes + static_cast<Index>(sums.all >> 32),
                     now.taken + sums.taken};
  }
  STAGEWISE_NO_UNROLL
  for (Index rating = thread_index(); rating < dive.rating_count && deal.explorers > 0;
       rating += pieces_of(deal.explorers, kWarpsInBlock) * kBlockSize)
    dive.ratings.take_in_tally(static_cast<int>(rating));
  const Index explorer = thread_index() / kWarpSize;
  if (explorer >= deal.explorers) return;
  Word before = sums.before;
  STAGEWISE_NO_UNROLL
  for (Index other = blockIdx.x * kWarpsInBlock; other < explorer; ++other)
    before += sizes_of(dive.leftovers[other]);
  const Stack own = dive.own.from(explorer * dive.own_capacity);
  const Leftover left = dive.leftovers[explorer];
  // A thread copies a label of a tile, and the whole warp a label that lies alone.
  constexpr Index kHelpers = kWarpSize / kWidth;
  for (Index index = lane_index() / kHelpers; index < left.size + left.finishes; index += kWidth) {
    const bool finish = index >= left.size;
    OpenMove open =
        read_move(own.moves + (finish ? dive.own_capacity - 1 - (index - left.size) : index));
    const Index slot = finish ? size + static_cast<Index>(before >> 32) + (index - left.size)
                              : deal.first + static_cast<Index>(before) + index;
    copy_parent(own.label(open.parent & ~OpenMove::kMade, kWidth), dive.common.label(slot, kWidth),
                open, dive.state_chunks, kWidth, lane_index() % kHelpers, kHelpers);
    open.parent &= OpenMove::kMade;
    if (lane_index() % kHelpers == 0) write_move(dive.common.moves + slot, open);
  }
}

__global__ void __launch_bounds__(kBlockSize) find_open_bounds(DiveCall dive) {
  Span bounds{};
  const Index size = dive.state->size;
  if (thread_index() - lane_index() >= size) return;
  for (Index slot = thread_index(); slot < size; slot += thread_count())
    bounds.include(dive.common.moves[slot].bound);
  bounds.add_to(dive.totals->bounds);
}

}  // namespace

void StackMemory::reserve(std::size_t slots, Index kept) {
  if (slots <= capacity()) return;
  if (slots > kMostDeviceLabels) throw OutOfMemory("a stack outgrew 32-bit positions");
  slots = round_up(slots, kTileLabels);
  labels_.resize(device_, slots * chunks_, std::size_t{round_up(kept, kTileLabels)} * chunks_);
  moves_.resize(device_, slots, kept);
}

void StackMemory::write(Index first, const Layout& layout, std::span<const OpenLabel> labels) {
  const std::size_t bytes = std::min(kStagedBytes, device_.memory().free() / 2);
  const std::size_t most = std::clamp<std::size_t>(bytes / slot_bytes(), 1, labels.size());
  const std::size_t row_words = slot_bytes() / sizeof(Word);
  const DeviceArray<Chunk> staged(device_, most * (1 + chunks_));
  for (std::size_t done = 0; done < labels.size(); done += most) {
    const auto count = static_cast<Index>(std::min(most, labels.size() - done));
    std::vector<Word> rows(count * row_words);
    for (Index index = 0; index < count; ++index) {
      const OpenLabel& label = labels[done + index];
      const std::vector<std::uint16_t> path(label.moves.begin(), label.moves.end());
      const OpenMove open{bound_of(layout, label.row), path.empty() ? std::uint16_t{} : path.back(),
                          OpenMove::kMade, static_cast<Index>(path.size())};
      Word* const row = &rows[index * row_words];
      std::memcpy(row, &open, sizeof(open));
      kernel_.pack(label.row, row + 2);
      if (!path.empty())
        std::memcpy(row + 2 * (1 + kernel_.shape.state_chunks), path.data(), 2 * path.size());
    }
    device_.upload(staged.data(), rows.data(), rows.size() * sizeof(Word));
    unpack(staged.data(), count, static_cast<Index>(first + done));
  }
}

void StackMemory::pack_alternate(Index first, Index count, Chunk* rows) const {
  device_.launch(gather_rows, device_.grid_for(count), view(), kernel_.shape.width,
                 kernel_.shape.state_chunks, 0, nullptr, first, count, rows);
}

void StackMemory::unpack(const Chunk* rows, Index count, Index first) {
  device_.launch(scatter_rows, device_.grid_for(count), rows, count, view(), kernel_.shape.width,
                 first);
}

std::vector<Sequence> StackMemory::paths_of(std::string_view rows) const {
  std::vector<Sequence> paths;
  for (std::size_t first = 0; first < rows.size(); first += slot_bytes())
    paths.push_back(path_in(&rows[first], 1 + kernel_.shape.state_chunks));
  return paths;
}

std::vector<OpenMove> StackMemory::read_moves(Index first, Index count) const {
  std::vector<OpenMove> moves(count);
  device_.download(moves.data(), moves_.data() + first, count * sizeof(OpenMove));
  return moves;
}

PathStaging StackMemory::path_staging() const {
  const std::size_t bytes = std::min(kStagedBytes / 4, device_.memory().free() / 32);
  const std::size_t paths = std::max<std::size_t>(1, bytes / (1 + path_chunks_) / sizeof(Chunk));
  return {{device_, paths}, {device_, paths * (1 + path_chunks_)}};
}

std::vector<Sequence> StackMemory::read_paths(const std::vector<Index>& slots,
                                              const PathStaging& staging) const {
  std::vector<Sequence> paths;
  const std::size_t row_bytes = (1 + path_chunks_) * sizeof(Chunk);
  const std::size_t most = std::min(staging.slots.size(), slots.size());
  const DeviceArray<Index>& chosen = staging.slots;
  const DeviceArray<Chunk>& staged = staging.rows;
  std::vector<char> rows(most * row_bytes);
  while (paths.size() < slots.size()) {
    const auto count = static_cast<Index>(std::min(most, slots.size() - paths.size()));
    device_.upload(chosen.data(), &slots[paths.size()], count * sizeof(Index));
    device_.launch(gather_rows, device_.grid_for(count), view(), kernel_.shape.width,
                   kernel_.shape.state_chunks, kernel_.shape.state_chunks, chosen.data(), 0, count,
                   staged.data());
    device_.download(rows.data(), staged.data(), count * row_bytes);
    for (Index index = 0; index < count; ++index)
      paths.push_back(path_in(&rows[index * row_bytes], 1));
  }
  return paths;
}

void collect_leftovers(const Device& device, const DiveCall& dive) {
  device.launch(dive.width > 1 ? collect_kernel<kWarpSize> : collect_kernel<1>,
                {pieces_of(dive.most_explorers, kWarpsInBlock), kBlockSize}, dive);
}

void measure_stack(const Device& device, const DiveCall& dive) {
  device.launch(find_open_bounds,
                device.grid_for(dive.common_capacity / 16, device.resident_threads() / 4), dive);
}

}  // namespace stagewise::detail
