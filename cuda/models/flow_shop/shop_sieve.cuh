// The guided flow shop's sieve, for any number of machines that fits shared memory.
//
// A thread has a parent, whose times it keeps in shared memory. A warp goes through the jobs that
// any of its parents lacks, a few at a time, so all its lanes read the same durations, and each
// reading of a parent's times serves several jobs. About one move in a parent's list passes. A warp
// queues them, so that one atomic addition places a whole warp's worth.
#pragma once

#include "cuda/runtime/kernel_interface.cuh"
#include "cuda/runtime/tuned.cuh"
#include "kernels/models/flow_shop/guided.hpp"

namespace stagewise::detail {

/// The ranks that a warp has yet to write. The whole warp must make each call.
class RankQueue {
 public:
  static constexpr Index kPlaces = 2 * kWarpSize;

  __device__ RankQueue(const PickSink& sink, std::int64_t bound)
      : sink_(sink),
        bound_(bound),
        ranks_(shared_memory<Word>() + threadIdx.x / kWarpSize * kPlaces) {}

  __device__ void push(bool wanted, Word rank) {
    const Index lanes = __ballot_sync(kWholeWarp, wanted);
    if (wanted) ranks_[size_ + __popc(lanes & ((1U << lane_index()) - 1))] = rank;
    size_ += __popc(lanes);
    if (size_ > kPlaces - kWarpSize) flush();
  }

  __device__ void flush() {
    __syncwarp();
    const Word first = __shfl_sync(kWholeWarp, lane_index() == 0 ? sink_.reserve(size_) : 0, 0);
    STAGEWISE_NO_UNROLL
    for (Index place = lane_index(); place < size_; place += kWarpSize)
      sink_.write(first + place, {ranks_[place], bound_});
    size_ = 0;
    __syncwarp();
  }

 private:
  const PickSink& sink_;
  std::int64_t bound_;
  Word* ranks_;
  Index size_ = 0;
};

/// Goes through the jobs that any of a warp's labels lacks.
template <class LabelView>
class WaitingJobs {
 public:
  __device__ WaitingJobs(const LabelView& label, int jobs, bool active)
      : label_(label), jobs_(jobs), active_(active) {}

  /// Whether a job is left. The whole warp must call it.
  __device__ bool any() {
    while (rest_ == 0 && first_ + 32 < jobs_) {
      first_ += 32;
      mine_ = active_ ? static_cast<Index>(label_.missing(first_ / 64, jobs_) >> first_ % 64) : 0;
      rest_ = warp_reduce(mine_, [](Index one, Index other) { return one | other; });
    }
    return rest_ != 0;
  }

  /// Takes the next job, and says whether this lane's label lacks it. Past the last it gives job 0.
  __device__ int take(bool& lacked) {
    const Index bit = any() ? rest_ & -rest_ : 0;
    rest_ ^= bit;
    lacked = (mine_ & bit) != 0;
    return bit != 0 ? first_ + __ffs(static_cast<int>(bit)) - 1 : 0;
  }

 private:
  const LabelView& label_;
  int jobs_;
  bool active_;
  int first_ = -32;
  Index mine_ = 0;
  Index rest_ = 0;
};

__device__ inline Quad read_quad(const Quad* address) {
  const int4 cells = __ldg(reinterpret_cast<const int4*>(address));
  return {{cells.x, cells.y, cells.z, cells.w}};
}

template <class Value, bool kBothEnds>
__global__ void __launch_bounds__(kModelThreads, 4)
    sift_shop_kernel(GuidedFlowShop<Value, kBothEnds> model, ModelCall call,
                     ColumnView<Value> parents, Sieve sieve, std::int64_t largest, PickSink sink) {
  constexpr int kTogether = 4;
  constexpr int kRows = kBothEnds ? 2 : 1;
  model.tables(BindTables{call.tables});
  const int depth = call.step.depth;
  const int side = model.side_at(depth);
  const Quad* const weights = &model.start_weights[depth * model.quads];
  const Quad* const durations = &model.coarse_times[side * model.jobs * model.quads];
  // For each four machines, a row of free times and then one of what is beyond.
  Quad* const own =
      shared_memory<Quad>(blockDim.x / kWarpSize * RankQueue::kPlaces * sizeof(Word)) +
      threadIdx.x / kWarpSize * kRows * model.quads * kWarpSize + lane_index();
  RankQueue queue(sink, kSmallest<Value>);
  const auto count = static_cast<Index>(sieve.count());
  for (Index number = thread_index(); number - lane_index() < count; number += thread_count()) {
    if (__any_sync(kWholeWarp, stop_requested(call.stop))) break;
    const auto parent = static_cast<Index>(sieve.parent(std::min(number, count - 1)));
    const auto label = parents[parent];
    STAGEWISE_NO_UNROLL
    for (int quad = 0; quad < model.quads; ++quad) {
      Quad free;
      Quad beyond;
      for (int part = 0; part < 4; ++part) {
        const int step = std::min(4 * quad + part, model.machines - 1);
        free.of[part] = model.coarse_free(label, side, step);
        if constexpr (kBothEnds)
          beyond.of[part] =
              step == 4 * quad + part ? model.coarse_beyond(label, side, step) : model.kNoTime;
      }
      own[kRows * quad * kWarpSize] = free;
      if constexpr (kBothEnds) own[(kRows * quad + 1) * kWarpSize] = beyond;
    }
    const GuideBase base = model.guide_base(label, depth);
    const auto most = saturate<std::int32_t>(largest - base.own);
    for (WaitingJobs waiting(label, model.jobs, number < count); waiting.any();) {
      struct Move {
        int job;
        bool lacked;
        const Quad* row;
        std::int32_t time;
        std::int32_t peak;
        std::uint32_t sum;
      };
      std::array<Move, kTogether> moves;
#pragma unroll
      for (int index = 0; index < kTogether; ++index) {
        Move& move = moves[index];
        move.job = waiting.take(move.lacked);
        move.row = durations + move.job * model.quads;
        move.time = kBothEnds ? 0 : model.coarse_jobs[move.job].release;
        move.peak = model.kNoTime;
        move.sum = base.start;
      }
      for (int quad = 0; quad < model.quads; ++quad) {
        const Quad free = own[kRows * quad * kWarpSize];
        const Quad beyond = own[(kRows * quad + kRows - 1) * kWarpSize];
        const Quad weight = read_quad(weights + quad);
#pragma unroll
        for (int index = 0; index < kTogether; ++index) {
          Move& move = moves[index];
          const Quad duration = read_quad(move.row + quad);
          for (int part = 0; part < 4; ++part) {
            move.time = std::max(move.time, free.of[part]);
            move.sum += static_cast<std::uint32_t>(move.time) * weight.of[part];
            if constexpr (kBothEnds) move.peak = std::max(move.peak, move.time + beyond.of[part]);
            move.time += duration.of[part];
          }
        }
      }
#pragma unroll
      for (int index = 0; index < kTogether; ++index) {
        const Move& move = moves[index];
        const std::int32_t step =
            model.guide_step(move.sum, kBothEnds ? move.peak : move.time, move.job, depth);
        const bool likely = move.lacked && step <= most;
        if (!__any_sync(kWholeWarp, likely)) continue;
        const Word rank =
            sieve.rank(static_cast<float>(base.own + step), make_link(parent, move.job));
        queue.push(likely && rank <= sieve.threshold && model.is_ready(label, move.job), rank);
      }
    }
  }
  queue.flush();
}

template <class Value, bool kBothEnds>
struct Tuned<GuidedFlowShop<Value, kBothEnds>> {
  static bool sift(const GuidedFlowShop<Value, kBothEnds>& model, const ModelCall& call,
                   const Columns& parents, const Sieve& sieve, const PickSink& sink) {
    const std::size_t warp_bytes =
        RankQueue::kPlaces * sizeof(Word) +
        std::size_t{kBothEnds ? 2 : 1} * model.quads * kWarpSize * sizeof(Quad);
    const auto threads = static_cast<unsigned>(
        std::min<std::size_t>(kModelThreads, kMostSharedBytes / warp_bytes * kWarpSize));
    if (threads == 0) return false;
    const Device& device = parents.device();
    Launch grid = device.grid_for(sieve.count(), 0, threads);
    grid.shared_bytes = grid.threads / kWarpSize * warp_bytes;
    device.launch(sift_shop_kernel<Value, kBothEnds>, grid, model, call, parents.view<Value>(),
                  sieve, sieve.largest_guide(), sink);
    return true;
  }
};

}  // namespace stagewise::detail
