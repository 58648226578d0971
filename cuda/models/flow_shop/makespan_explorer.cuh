// The two-ended flow shop's depth-first search, for 16-bit times on up to 20 machines.
//
// A thread keeps its label in registers, from the parent's load through the move to the children's
// bounds. Each register holds a pair: the front's value for the k-th machine, and the back's for
// the k-th from the end. One pass over the machines then bounds a job at both ends, with two
// additions and two maxima for each machine, which are two DPX instructions from sm_90 on.
//
// A shop with fewer machines than the kernel gets more at its end that take no time. Their bounds
// never pass the last real machine's, so nothing changes.
#pragma once

#include "cuda/depth_first/explore_kernel.cuh"
#include "cuda/runtime/tuned.cuh"
#include "kernels/models/flow_shop/bounded_makespan.hpp"

namespace stagewise::detail {

/// Two times, of which the front's is the lower half. Sums stay within their halves.
using TimePair = std::uint32_t;

/// Up to this value, 16-bit integers order as the half-precision numbers with the same bits do.
inline constexpr int kLargestPairedTime = 0x7bff;

__device__ inline TimePair pair_maximum(TimePair first, TimePair second) {
#if __CUDA_ARCH__ >= 800 && __CUDA_ARCH__ < 900
  // sm_80 to sm_89 have no maximum for pairs of integers. The one for halves keeps subnormal
  // numbers.
  TimePair larger;
  asm("max.f16x2 %0, %1, %2;" : "=r"(larger) : "r"(first), "r"(second));
  return larger;
#else
  return __vmaxs2(first, second);
#endif
}

/// The larger of a sum and a third pair.
__device__ inline TimePair pair_sum_or(TimePair first, TimePair second, TimePair least) {
#if __CUDA_ARCH__ >= 900
  return __viaddmax_s16x2(first, second, least);
#else
  return pair_maximum(first + second, least);
#endif
}

__device__ inline int highest_bit(Index bits) {
  int place;
  asm("bfind.u32 %0, %1;" : "=r"(place) : "r"(bits));
  return place;
}

__device__ inline TimePair swap_halves(TimePair pair) { return __byte_perm(pair, 0, 0x1032); }

/// With `kManyJobs` the sets of jobs take several words, in shared memory.
template <int kMachines, bool kManyJobs>
class MakespanExplorer {
 public:
  struct Model {
    int jobs;
    bool ordered;  ///< The tables end with `waits_for`, which stays in global memory.
  };
  static constexpr Index kWidth = kWarpSize;

  static std::unique_ptr<const ExplorerKernel> make(const BoundedMakespan<std::int16_t>& shop) {
    std::vector<TimePair> rows(4 * kRowChunks * shop.jobs);
    for (int job = 0; job < shop.jobs; ++job) {
      for (int machine = 0; machine < shop.machines; ++machine) {
        const TimePair duration = shop.by_job[job * shop.machines + machine];
        rows[4 * kRowChunks * job + machine] |= duration;
        rows[4 * kRowChunks * job + kMachines - 1 - machine] |= duration << 16;
      }
    }
    std::vector<Word> tables(rows.size() / 2);
    std::memcpy(tables.data(), rows.data(), tables.size() * sizeof(Word));
    const Index set_bytes = kManyJobs ? 3 * 4 * set_chunks(shop.jobs) * kWidth * sizeof(Index) : 0;
    const ExplorerShape shape{kWidth,
                              kWidth,
                              static_cast<Index>(kChunks + set_chunks(shop.jobs)),
                              static_cast<Index>(tables.size() * sizeof(Word)) + set_bytes,
                              0,
                              true};
    tables.insert(tables.end(), shop.waits_for.data, shop.waits_for.data + shop.waits_for.size);
    return std::make_unique<ExplorerLauncher<MakespanExplorer>>(
        explore_kernel<MakespanExplorer>, Model{shop.jobs, shop.waits_for.size > 0}, shape,
        std::move(tables), [shop, layout = Layout(shop.shape(), 2)](const Word* row, Word* state) {
          pack(shop, RowView<std::int16_t>(const_cast<Word*>(row), layout)[0], state);
        });
  }

  __device__ MakespanExplorer(const Model& model, const ModelCall& call)
      : jobs_(model.jobs),
        waits_for_(model.ordered
                       ? reinterpret_cast<const Index*>(call.tables) + 4 * kRowChunks * model.jobs
                       : nullptr),
        limit_(
            static_cast<int>(std::clamp<std::int64_t>(call.step.limit, -1, kLargestPairedTime))) {
    for (Index chunk = threadIdx.x; chunk < kRowChunks * jobs_; chunk += kWidth)
      shared_memory<Chunk>()[chunk] = reinterpret_cast<const Chunk*>(call.tables)[chunk];
    __syncthreads();
  }

  __device__ Expansion expand(const Chunk* parent, const OpenMove& open) {
    load(parent);
    if ((open.parent & OpenMove::kMade) == 0) apply(open.move);
    const Pairs beyond = beyond_ends();
    // Slack only breaks ties, and wraps as the plain form's does.
    std::array<int, 2> count{};
    std::array<int, 2> slack{};
    TimePair bounds = 0;
    for (int word = 0; word < set_words(); ++word) {
      std::array<Index, 2> alive{};
      for (Index rest = waiting(word); rest != 0;) {
        const int place = highest_bit(rest);
        const Index bit = 1U << place;
        rest ^= bit;
        bounds = child_bounds(32 * word + place, beyond);
        for (int side = 0; side < 2; ++side) {
          const int room = limit_ - static_cast<int>(side == 0 ? bounds & 0xffff : bounds >> 16);
          alive[side] |= room >= 0 ? bit : 0;
          slack[side] += std::max(room, 0);
        }
      }
      for (int side = 0; side < 2; ++side) {
        count[side] += __popc(alive[side]);
        if constexpr (kManyJobs) set(1 + side, word) = alive[side];
      }
      alive_ = alive;
    }
    side_ = count[1] < count[0] ||
            (count[1] == count[0] &&
             static_cast<std::int16_t>(slack[1]) < static_cast<std::int16_t>(slack[0]));
    Index moves = side_ ? count[1] : count[0];
    if (waits_for_ != nullptr) moves -= drop_blocked_jobs();
    last_ = static_cast<int>(open.depth) == jobs_ - 1;
    bound_ = last_ ? chosen_half(bounds) : open.bound;
    return {last_ ? 0 : moves, last_ ? moves : 0, true};
  }

  __device__ void store(Chunk* label) const {
    for (int chunk = 0; chunk < kChunks; ++chunk) label[chunk * kWidth] = chunk_of(state_, chunk);
    for (int chunk = 0; chunk < set_chunks(jobs_); ++chunk) {
      label[(kChunks + chunk) * kWidth] = {set(0, 4 * chunk), set(0, 4 * chunk + 1),
                                           set(0, 4 * chunk + 2), set(0, 4 * chunk + 3)};
    }
  }

  /// The children's own bounds were not kept, so they inherit their parent's unless they are to be
  /// ordered. A lower limit still finds them out in their turn.
  template <class Write>
  __device__ void list(Write write, bool ordered) {
    if (ordered) {
      const Pairs beyond = beyond_ends();
      list_with(write, [&](int job) {
        return std::max<std::int64_t>(bound_, chosen_half(child_bounds(job, beyond)));
      });
    } else {
      list_with(write, [&](int) { return bound_; });
    }
  }

 private:
  /// The state is the ends, the work left on the outer half of the machines, and a word of jobs.
  static constexpr int kHalf = pieces_of(kMachines, 2);
  static constexpr int kJobsAt = kMachines + kHalf;
  static constexpr int kChunks = pieces_of(kJobsAt + 1, 4);
  /// An odd number, so that the rows of eight jobs lie in different banks.
  static constexpr int kRowChunks = pieces_of(kMachines, 4) | 1;

  using State = std::array<TimePair, 4 * kChunks>;
  using Pairs = std::array<TimePair, round_up(kMachines, 4)>;

  STAGEWISE_HD static int set_chunks(int jobs) { return kManyJobs ? pieces_of(jobs, 128) : 0; }
  __device__ int set_words() const { return kManyJobs ? pieces_of(jobs_, 32) : 1; }

  template <class LabelView>
  static void pack(const BoundedMakespan<std::int16_t>& shop, const LabelView& label, Word* state) {
    std::vector<TimePair> cells(4 * (kChunks + set_chunks(shop.jobs)));
    for (int machine = 0; machine < shop.machines; ++machine) {
      const int mirror = kMachines - 1 - machine;
      const TimePair work = label[2 * shop.machines + machine];
      cells[machine] |= label[machine];
      cells[mirror] |= label[2 * shop.machines - 1 - machine] << 16;
      if (machine < kHalf) cells[kMachines + machine] |= work;
      if (mirror < kHalf) cells[kMachines + mirror] |= work << 16;
    }
    label.for_each_missing(shop.jobs, [&](int job) {
      cells[(kManyJobs ? 4 * kChunks : kJobsAt) + job / 32] |= 1U << job % 32;
    });
    std::memcpy(state, cells.data(), cells.size() * sizeof(TimePair));
  }

  template <std::size_t kSize>
  __device__ static Chunk chunk_of(const std::array<TimePair, kSize>& cells, int chunk) {
    return {cells[4 * chunk], cells[4 * chunk + 1], cells[4 * chunk + 2], cells[4 * chunk + 3]};
  }

  template <class Cells>
  __device__ static void spread(const Chunk& chunk, Cells&& cells, int first) {
    cells[first] = chunk.x;
    cells[first + 1] = chunk.y;
    cells[first + 2] = chunk.z;
    cells[first + 3] = chunk.w;
  }

  __device__ TimePair& end(int step) { return state_[step]; }
  __device__ TimePair& work(int step) { return state_[kMachines + step]; }

  /// In shared memory: the jobs that wait, and those that survive at each end.
  __device__ Index& set(int which, int word) const {
    return shared_memory<Index>(
        kRowChunks * jobs_ *
        sizeof(Chunk))[(which * 4 * set_chunks(jobs_) + word) * kWidth + threadIdx.x];
  }
  __device__ Index& waiting(int word) { return kManyJobs ? set(0, word) : state_[kJobsAt]; }

  /// Drops the survivors at the chosen end that still wait for a job. Returns how many.
  __device__ Index drop_blocked_jobs() {
    Index dropped = 0;
    for (int word = 0; word < set_words(); ++word) {
      Index alive = kManyJobs ? set(side_ ? 2 : 1, word) : side_ ? alive_[1] : alive_[0];
      for (Index rest = alive; rest != 0; rest &= rest - 1) {
        const int move = 2 * (32 * word + highest_bit(rest & -rest)) + (side_ ? 1 : 0);
        const Index* const others = waits_for_ + move * 2 * words_for(jobs_);
        Index open = 0;
        for (int other = 0; other < set_words(); ++other) open |= others[other] & waiting(other);
        if (open == 0) continue;
        alive ^= rest & -rest;
        ++dropped;
      }
      if constexpr (kManyJobs) set(side_ ? 2 : 1, word) = alive;
      alive_ = {alive, alive};
    }
    return dropped;
  }

  template <class Write, class Bound>
  __device__ void list_with(Write write, Bound bound_of) const {
    Index number = 0;
    for (int word = 0; word < set_words(); ++word) {
      const Index alive = kManyJobs ? set(side_ ? 2 : 1, word) : side_ ? alive_[1] : alive_[0];
      for (Index rest = alive; rest != 0; rest &= rest - 1, ++number) {
        const int job = 32 * word + highest_bit(rest & -rest);
        write(last_, number, 2 * job + (side_ ? 1 : 0), bound_of(job));
      }
    }
  }

  __device__ void load(const Chunk* label) {
    for (int chunk = 0; chunk < kChunks; ++chunk)
      spread(Chunk(label[chunk * kWidth]), state_, 4 * chunk);
    for (int chunk = 0; chunk < set_chunks(jobs_); ++chunk)
      spread(Chunk(label[(kChunks + chunk) * kWidth]), Strided<Index>{&set(0, 0)}, 4 * chunk);
  }

  __device__ static Pairs durations_of(int job) {
    Pairs durations;
    for (int chunk = 0; chunk < pieces_of(kMachines, 4); ++chunk)
      spread(Chunk(shared_memory<Chunk>()[kRowChunks * job + chunk]), durations, 4 * chunk);
    return durations;
  }

  __device__ void apply(int move) {
    const Pairs durations = durations_of(move / 2);
    waiting(move / 64) ^= 1U << move / 2 % 32;
    const Index own_half = move % 2 == 0 ? 0x7610 : 0x3254;
    TimePair time = 0;
    for (int step = 0; step < kMachines; ++step) {
      time = (step == 0 ? end(0) : pair_maximum(time, end(step))) + durations[step];
      end(step) = __byte_perm(time, end(step), own_half);
    }
    for (int step = 0; step < kHalf; ++step) work(step) -= durations[step];
  }

  /// For each end and machine, the work that is left and the other end.
  __device__ Pairs beyond_ends() {
    Pairs beyond;
    for (int step = 0; step < kHalf; ++step) {
      const int mirror = kMachines - 1 - step;
      beyond[mirror] = swap_halves(work(step) + end(step));
      beyond[step] = work(step) + swap_halves(end(mirror));
    }
    // Otherwise nvcc saves these registers by computing them again for every job.
    for (int step = 0; step < kMachines; ++step) asm volatile("" : "+r"(beyond[step]));
    return beyond;
  }

  __device__ Index chosen_half(TimePair pair) const { return side_ ? pair >> 16 : pair & 0xffff; }

  /// As `BoundedMakespan::child_bound`, for both ends.
  __device__ TimePair child_bounds(int job, const Pairs& beyond) {
    const Pairs durations = durations_of(job);
    TimePair time = end(0);
    TimePair bounds = time + beyond[0];
    for (int step = 1; step < kMachines; ++step) {
      time = pair_sum_or(time, durations[step - 1], end(step));
      bounds = pair_sum_or(time, beyond[step], bounds);
    }
    return bounds;
  }

  int jobs_;
  const Index* waits_for_;
  int limit_;
  State state_;
  std::array<Index, 2> alive_;
  bool side_;
  bool last_;
  std::int64_t bound_;
};

template <>
struct Tuned<BoundedMakespan<std::int16_t>> {
  static std::unique_ptr<const ExplorerKernel> explorer(const BoundedMakespan<std::int16_t>& shop) {
    if (!shop.both_ends || shop.magnitude > kLargestPairedTime) return nullptr;
    return narrowest<5, 10, 15, 20>(shop);
  }

 private:
  template <int kMachines, int... kMore>
  static std::unique_ptr<const ExplorerKernel> narrowest(
      const BoundedMakespan<std::int16_t>& shop) {
    if (shop.machines <= kMachines) {
      return shop.jobs > 32 ? MakespanExplorer<kMachines, true>::make(shop)
                            : MakespanExplorer<kMachines, false>::make(shop);
    }
    if constexpr (sizeof...(kMore) > 0) {
      return narrowest<kMore...>(shop);
    } else {
      return nullptr;
    }
  }
};

}  // namespace stagewise::detail
