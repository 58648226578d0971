// A warp for each label of `PairOrders`.
//
// The warp visits the machines that have changed one at a time, as the host does, so each visit
// sees what the last one found. A thread takes one operation in one direction of time, which fills
// the warp at 16 operations on a machine, and no visit waits for another warp.
#pragma once

#include "cuda/runtime/tuned.cuh"
#include "kernels/models/job_shop/pair_orders.hpp"

namespace stagewise::detail {

template <class Value>
class PairCrew {
 public:
  using Model = PairOrders<Value>;

  static unsigned threads(const Model& /*model*/) { return kWarpSize; }
  static Index shared_bytes(const Model& model) {
    const PairShop<Value>& shop = model.shop;
    return round_up(2 * shop.most_on_machine * (sizeof(Rival<Time>) + sizeof(Time)) +
                        2 * shop.count * sizeof(Time) + shop.machines * sizeof(int),
                    16);
  }

  __device__ PairCrew(const Model& model, std::byte* memory)
      : model_(model),
        shop_(model.shop),
        sorted_(reinterpret_cast<Rival<Time>*>(memory)),
        raised_(reinterpret_cast<Time*>(sorted_ + 2 * shop_.most_on_machine)),
        times_(raised_ + 2 * shop_.most_on_machine),
        changed_(reinterpret_cast<int*>(times_ + 2 * shop_.count)) {}

  __device__ std::int64_t bound(const RowLabel<Value>& label, Value limit) {
    limit_ = limit;
    const int changed = model_.changed_machine(label, limit);
    for (int machine = threadIdx.x; machine < shop_.machines; machine += kWarpSize)
      changed_[machine] = changed < 0 || machine == changed ? 1 : 0;
    for (int cell = threadIdx.x; cell < 2 * shop_.count; cell += kWarpSize)
      times_[cell] = label[cell];
    __syncthreads();
    bool open = true;
    for (int machine = next_changed(0); machine >= 0 && open; machine = next_changed(machine + 1))
      open = visit(label, machine);

    int room = 0;
    for (int operation = threadIdx.x; open && operation < shop_.count; operation += kWarpSize) {
      for (int side = 0; side < 2; ++side)
        label[shop_.time(side, operation)] =
            static_cast<Value>(times_[shop_.time(side, operation)]);
      room += model_.room_of(label, operation, limit);
    }
    room = warp_sum(room);
    __syncthreads();
    if (threadIdx.x == 0) model_.rate(label, open, room, limit);
    __syncthreads();
    return Model::bound_if(open);
  }

  template <class Out>
  __device__ void branch(const RowLabel<Value>& label, Out& out) {
    if (!model_.is_settled(label, out.limit) && bound(label, out.limit) > out.limit) return;
    std::int64_t choice = kNoChoice;
    for (int operation = threadIdx.x; operation < shop_.count; operation += kWarpSize)
      choice = std::min(choice, model_.best_pair_of(label, operation, out.limit));
    choice = warp_reduce(choice,
                         [](std::int64_t one, std::int64_t other) { return std::min(one, other); });
    if (threadIdx.x == 0) model_.offer(label, choice, out);
  }

 private:
  using Time = std::conditional_t<sizeof(Value) == 8, long long, int>;

  /// The first changed machine from this one on, round the shop; or -1.
  __device__ int next_changed(int from) const {
    const auto around = [&](int step) {
      return from + step - (from + step >= shop_.machines ? shop_.machines : 0);
    };
    STAGEWISE_NO_UNROLL
    for (int first = 0; first < shop_.machines; first += kWarpSize) {
      const int step = first + static_cast<int>(threadIdx.x);
      const unsigned found =
          __ballot_sync(kWholeWarp, step < shop_.machines && changed_[around(step)] != 0);
      if (found != 0) return around(first + lowest_bit(found));
    }
    return -1;
  }

  /// An item is twice an operation's place on the machine, plus its side. Returns whether the limit
  /// may still be met.
  __device__ bool visit(const RowLabel<Value>& label, int machine) {
    const int first = shop_.machine_start[machine];
    const int size = shop_.size(machine);
    const int side = threadIdx.x % 2;
    const Time* const heads = times_ + shop_.time(side, first);
    const auto operation_at = [&](int place) {
      return Rival<Time>{heads[place], shop_.duration[first + place],
                         times_[shop_.time(1 - side, first + place)], place};
    };
    STAGEWISE_NO_UNROLL
    for (int item = threadIdx.x; item < 2 * size; item += kWarpSize) {
      const Rival<Time> own = operation_at(item / 2);
      int rank = 0;
      for (int place = 0; place < size; ++place)
        rank += heads[place] < own.head + (place < own.id ? 1 : 0) ? 1 : 0;
      sorted_[2 * rank + side] = own;
      raised_[item] = 0;
    }
    __syncthreads();
    if (threadIdx.x == 0) changed_[machine] = 0;
    bool refuted = false;
    STAGEWISE_NO_UNROLL
    for (int item = threadIdx.x; item < 2 * size; item += kWarpSize) {
      const Rival<Time> own = operation_at(item / 2);
      const Deductions<Time> found = deduce_for<true>(
          own, shop_.earlier(label.values, side, first + own.id), size, limit_,
          [&](int rank) { return sorted_[2 * rank + side]; },
          [&](int place, Time time) { atomicMax(&raised_[2 * place + side], time); });
      refuted |= found.bound > limit_;
      if (found.head > own.head) atomicMax(&raised_[item], found.head);
      if (found.tail > 0) atomicMax(&raised_[item ^ 1], found.tail);
      shop_.add_earlier(label.values, side, first + own.id, found.earlier);
    }
    if (__syncthreads_or(refuted) != 0) return false;
    STAGEWISE_NO_UNROLL
    for (int item = threadIdx.x; item < 2 * size; item += kWarpSize) {
      if (raised_[item] > 0) refuted |= !raise(side, first + item / 2, raised_[item]);
    }
    return __syncthreads_or(refuted) == 0;
  }

  /// Raises an operation and the rest of its job. Where another thread has raised one further, that
  /// thread goes on. Returns false, and does not store it, for a time that refutes the limit.
  __device__ bool raise(int side, int operation, Time time) const {
    for (int cell = shop_.time(side, operation); cell >= 0; cell = shop_.following[cell]) {
      operation = cell - shop_.time(side, 0);
      const Time end = time + shop_.duration[operation];
      if (end > limit_) return false;
      if (atomicMax(&times_[cell], time) >= time) break;
      atomicMax(&changed_[shop_.machine[operation]], 1);
      time = end;
    }
    return true;
  }

  const Model& model_;
  const PairShop<Value>& shop_;
  Time limit_ = 0;
  Rival<Time>* sorted_;  ///< The machine's operations by rising head, both sides in turn.
  Time* raised_;         ///< For each item, what this visit raises it to, or zero.
  Time* times_;          ///< The label's heads and tails, wide enough for atomics.
  int* changed_;
};

template <class Value>
struct Tuned<PairOrders<Value>> {
  using Crew = PairCrew<Value>;
};

}  // namespace stagewise::detail
