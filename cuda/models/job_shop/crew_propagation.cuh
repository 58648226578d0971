// The job shop's propagation (propagation.hpp) by a block of threads.
//
// The block works in rounds. In each, a thread takes one operation of a machine that has changed,
// and one direction of time, and applies every rule that has this operation as its subject or as
// its set's last member. All read the times from before the round, and raise them by atomic maxima,
// so the outcome does not depend on the threads' order. The rules and their safety are
// disjunctive.hpp's, and so is the fixed point.
#pragma once

#include "cuda/runtime/tuned.cuh"
#include "kernels/models/job_shop/operations.hpp"
#include "kernels/models/machines/disjunctive.hpp"

namespace stagewise::detail {

/// `kRanked` means what it does for `Propagation`, and with it the not-first and not-last rules are
/// used too.
template <class Value, bool kRanked>
class CrewPropagation {
 public:
  using Time = std::conditional_t<sizeof(Value) == 8, long long, int>;

  static unsigned threads(const Operations<Value>& shop) {
    return std::min<unsigned>(round_up(shop.count + shop.count / 4, kWarpSize), kBlockSize);
  }

  STAGEWISE_HD static Index shared_bytes(const Operations<Value>& shop) {
    return round_up(sizeof(Common) + 2 * shop.count * (sizeof(Sorted) + kItemBytes) +
                        shop.count * sizeof(Slot) + shop.machines * sizeof(int),
                    16);
  }

  __device__ CrewPropagation(const Operations<Value>& shop, std::byte* memory)
      : shop_(shop), items_(2 * shop.count) {
    sorted_ = reinterpret_cast<Sorted*>(memory);
    common_ = reinterpret_cast<Common*>(sorted_ + items_);
    slots_ = reinterpret_cast<Slot*>(common_ + 1);
    times_ = reinterpret_cast<Time*>(slots_ + shop.count);
    raised_ = times_ + items_;
    changed_ = reinterpret_cast<int*>(raised_ + items_);
    following_ = reinterpret_cast<Short*>(changed_ + shop.machines);
    listed_ = following_ + items_;
    waiting_ = listed_ + items_;
    slot_of_ = waiting_ + items_;
  }

  /// Takes in a label whose heads, tails and machine orders follow each other from `heads`.
  /// `machine` is looked at even if nothing on it changes; so is `kAll` or `kNone`.
  template <class LabelView>
  __device__ void load(const LabelView& label, const Value* heads, Value limit, int machine) {
    limit_ = limit;
    bound_ = 0;
    round_ = 0;
    if (threadIdx.x == 0) *common_ = {};
    for (int each = threadIdx.x; each < shop_.machines; each += blockDim.x)
      changed_[each] = each == machine || machine == kAll ? 1 : 0;
    // A machine's slots hold its placed operations in their order, then the others backwards.
    for (int place = threadIdx.x; place < shop_.count; place += blockDim.x) {
      const int operation = shop_.on_machine[place];
      const int its_machine = shop_.machine[operation];
      const int first = shop_.machine_start[its_machine];
      const int end = shop_.machine_start[its_machine + 1];
      int waiting = 0;
      int slot = end - 1;
      int rank = first;
      STAGEWISE_NO_UNROLL
      for (int other = first; other < end; ++other) {
        const bool waits = !label.has(shop_.on_machine[other]);
        waiting += waits ? 1 : 0;
        slot -= waits && other < place ? 1 : 0;
        if constexpr (kRanked) {
          rank = heads[2 * shop_.count + other] == operation ? other : rank;
        } else {
          rank += !waits && other < place ? 1 : 0;
        }
      }
      if (label.has(operation)) slot = rank;
      slot_of_[operation] = static_cast<Short>(slot);
      slots_[slot] = {shop_.duration[operation], its_machine, static_cast<Short>(first),
                      static_cast<Short>(end - waiting), static_cast<Short>(end)};
      times_[2 * slot] = heads[operation];
      times_[2 * slot + 1] = heads[shop_.count + operation];
    }
    __syncthreads();
    for (int operation = threadIdx.x; operation < shop_.count; operation += blockDim.x) {
      const int job = shop_.job[operation];
      const bool last = operation + 1 == shop_.job_start[job + 1];
      const bool first =
          operation == shop_.job_start[job] || (!kRanked && label.has(operation - 1));
      following_[2 * slot_of_[operation]] = last ? kNone : 2 * slot_of_[operation + 1];
      following_[2 * slot_of_[operation] + 1] = first ? kNone : 2 * slot_of_[operation - 1] + 1;
    }
    __syncthreads();
  }

  /// Any threads may raise heads at once, between barriers.
  __device__ void raise_head(int operation, std::int64_t time) {
    raise(2 * slot_of_[operation], static_cast<Time>(std::min<std::int64_t>(time, limit_ + 1)));
  }

  /// Writes the heads and tails back. A barrier must come before and after.
  __device__ void store(Value* heads) const {
    for (int item = threadIdx.x; item < items_; item += blockDim.x)
      heads[item % 2 * shop_.count + item / 2] =
          static_cast<Value>(times_[2 * slot_of_[item / 2] + item % 2]);
  }

  /// Returns whether the limit may still be met.
  __device__ bool settle() {
    while (__syncthreads_or(bound_ > limit_) == 0) {
      int* const counts = common_->counts[round_ % 2].data();
      list_items(counts);
      __syncthreads();
      const int listed = counts[0];
      const int waiting = kRanked ? counts[1] : listed;
      if (listed == 0) return true;
      for (int machine = threadIdx.x; machine < shop_.machines; machine += blockDim.x)
        changed_[machine] = 0;
      ++round_;
      if (threadIdx.x == 0) common_->counts[round_ % 2] = {};
      for (int index = threadIdx.x; index < listed; index += blockDim.x) sort(listed_[index]);
      __syncthreads();
      for (int index = threadIdx.x; index < waiting; index += blockDim.x)
        apply_rules(kRanked ? waiting_[index] : listed_[index]);
      if (__syncthreads_or(bound_ > limit_) != 0) break;
      for (int index = threadIdx.x; index < listed; index += blockDim.x) {
        const int item = listed_[index];
        if (raised_[item] > 0) raise(item, raised_[item]);
      }
    }
    return false;
  }

  /// The largest of the threads' bounds and their `others`. It ends with a barrier.
  __device__ std::int64_t bound(std::int64_t others) const {
    const auto mine = static_cast<Time>(std::min<std::int64_t>(others, limit_ + 1));
    const Time largest = warp_reduce(
        std::max(bound_, mine), [](Time first, Time second) { return std::max(first, second); });
    if (lane_index() == 0) atomicMax(&common_->bound, largest);
    __syncthreads();
    const Time found = common_->bound;
    __syncthreads();
    return found;
  }

  static constexpr int kNone = -1;
  static constexpr int kAll = -2;

 private:
  using Short = std::int16_t;

  /// An item is twice a slot, plus one for the mirror image in which tails are heads.
  static constexpr std::size_t kItemBytes = 2 * sizeof(Time) + 4 * sizeof(Short);

  struct alignas(16) Slot {
    Time duration;
    int machine;
    Short first;    ///< The machine's first slot.
    Short waiting;  ///< The machine's first slot that is not placed.
    Short end;
  };

  /// A machine's waiting items of one direction, by rising head.
  using Sorted = Rival<Time>;

  struct alignas(16) Common {
    std::array<std::array<int, 2>, 2> counts;  ///< Both lists' sizes, for this round and the next.
    Time bound;
  };

  /// Lists the items of the machines that have changed, and apart those that wait.
  __device__ void list_items(int* counts) const {
    for (int first = threadIdx.x - lane_index(); first < shop_.count; first += blockDim.x) {
      const int slot = first + lane_index();
      const Slot own = slots_[std::min(slot, shop_.count - 1)];
      const bool due = slot < shop_.count && changed_[own.machine] != 0;
      const bool waits = due && slot >= own.waiting;
      append(listed_, counts[0], kRanked ? due : waits, slot);
      if constexpr (kRanked) append(waiting_, counts[1], waits, slot);
    }
  }

  __device__ static void append(Short* list, int& count, bool wanted, int slot) {
    const unsigned lanes = __ballot_sync(kWholeWarp, wanted);
    int start = 0;
    if (lane_index() == 0 && lanes != 0) start = atomicAdd(&count, 2 * __popc(lanes));
    start = __shfl_sync(kWholeWarp, start, 0) + 2 * __popc(lanes & ~(~0U << lane_index()));
    if (wanted) *reinterpret_cast<short2*>(list + start) = make_short2(2 * slot, 2 * slot + 1);
  }

  /// Finds a waiting item's place by its head, and what the machine's order so far asks of any
  /// item.
  __device__ void sort(int item) {
    const int side = item % 2;
    const Slot own = slots_[item / 2];
    const Time head = times_[item];
    const Time tail = times_[item ^ 1];
    bound_ = std::max(bound_, head + own.duration + tail);
    const int first = kRanked ? own.first : own.waiting;
    int rank = own.waiting;
    Time end = 0;
    Time work = 0;
    Time least = limit_;
    // The mirror image runs from the waiting operations back through the placed ones.
    int slot = side == 0 ? first : own.end - 1;
    STAGEWISE_NO_UNROLL
    for (int turn = first; turn < own.end; ++turn, slot += 1 - 2 * side) {
      const Time other = times_[2 * slot + side];
      const bool waits = slot >= own.waiting;
      rank += waits && other < head + (2 * slot + side < item ? 1 : 0) ? 1 : 0;
      if constexpr (kRanked) {
        const Time duration = slots_[slot].duration;
        if (waits) {
          work += duration;
          least = std::min(least, other);
        }
        const Time through = waits ? std::max(end, std::max(work + least, other + duration))
                                   : std::max(end, other) + duration;
        const bool precedes = side == 0 ? !waits && slot < item / 2 : slot > item / 2;
        end = precedes ? through : end;
      }
    }
    const bool waits = item / 2 >= own.waiting;
    if (waits) sorted_[2 * rank + side] = {head, own.duration, tail, item};
    raised_[item] = end <= head || (waits && side == 1) ? 0 : end;
  }

  __device__ void apply_rules(int item) {
    const Slot own = slots_[item / 2];
    const Time head = times_[item];
    const Sorted* const rivals = sorted_ + 2 * own.waiting + item % 2;
    const Deductions<Time> found = deduce_for<kRanked>(
        Sorted{head, own.duration, times_[item ^ 1], item}, 0, own.end - own.waiting, limit_,
        [&](int rank) { return rivals[2 * rank]; },
        [&](int rival, Time time) { atomicMax(&raised_[rival], time); });
    bound_ = std::max(bound_, found.bound);
    if (found.head > head) atomicMax(&raised_[item], found.head);
    if (found.tail > 0) atomicMax(&raised_[item ^ 1], found.tail);
  }

  /// Raises an item, and those that follow it in its job. Where another thread has raised one
  /// further, that thread goes on. A time that refutes the limit is not stored.
  __device__ void raise(int item, Time time) {
    while (item != kNone) {
      const Slot own = slots_[item / 2];
      bound_ = std::max(bound_, time + own.duration);
      if (time + own.duration > limit_ || atomicMax(&times_[item], time) >= time) return;
      atomicMax(&changed_[own.machine], 1);
      time += own.duration;
      item = following_[item];
    }
  }

  const Operations<Value>& shop_;
  int items_;
  Time limit_ = 0;
  Time bound_ = 0;  ///< What this thread has found.
  int round_ = 0;
  Sorted* sorted_;
  Common* common_;
  Slot* slots_;
  Time* times_;       ///< For each item.
  Time* raised_;      ///< What this round raises each item to, or zero.
  int* changed_;      ///< For each machine, whether the coming round looks at it.
  Short* following_;  ///< The next item in its job.
  Short* listed_;
  Short* waiting_;
  Short* slot_of_;  ///< For each operation.
};

}  // namespace stagewise::detail
