// A warp or a block for each label of the job shop's two bounded models.
#pragma once

#include "cuda/models/job_shop/crew_propagation.cuh"
#include "kernels/models/job_shop/machine_orders.hpp"
#include "kernels/models/job_shop/partial_schedules.hpp"

namespace stagewise::detail {

template <class Value>
class RankingCrew {
 public:
  using Model = MachineOrders<Value>;

  static unsigned threads(const Model& model) { return Rules::threads(model.shop); }
  static Index shared_bytes(const Model& model) {
    return Rules::shared_bytes(model.shop) +
           (model.shop.machines + model.shop.count) * sizeof(std::int64_t);
  }

  __device__ RankingCrew(const Model& model, std::byte* memory)
      : model_(model),
        rules_(model.shop, memory),
        freedoms_(reinterpret_cast<std::int64_t*>(memory + Rules::shared_bytes(model.shop))),
        bounds_(freedoms_ + model.shop.machines) {}

  __device__ std::int64_t bound(const RowLabel<Value>& label, Value limit) {
    return propagate(label, limit, static_cast<int>(label[model_.order(model_.shop.count)]));
  }

  /// A thread for each machine finds its freedom.
  template <class Out>
  __device__ void branch(const RowLabel<Value>& label, Out& out) {
    const Operations<Value>& shop = model_.shop;
    if (out.depth == shop.count) {
      if (propagate(label, out.limit, Rules::kAll) <= out.limit && threadIdx.x == 0)
        model_.finish(label, out);
      return;
    }
    for (int machine = threadIdx.x; machine < shop.machines; machine += blockDim.x) {
      freedoms_[machine] =
          model_.freedom(label, machine, out.limit,
                         [&](int operation, std::int64_t bound) { bounds_[operation] = bound; });
    }
    __syncthreads();
    if (threadIdx.x > 0) return;
    const auto tightest = std::min_element(freedoms_, freedoms_ + shop.machines) - freedoms_;
    shop.for_each_waiting(label, static_cast<int>(tightest),
                          [&](int operation) { out.child(operation, bounds_[operation]); });
  }

 private:
  using Rules = CrewPropagation<Value, true>;

  __device__ std::int64_t propagate(const RowLabel<Value>& label, Value limit, int machine) {
    rules_.load(label, label.values, limit, machine);
    if (rules_.settle()) rules_.store(label.values);
    return rules_.bound(0);
  }

  const Model& model_;
  Rules rules_;
  std::int64_t* freedoms_;
  std::int64_t* bounds_;  ///< For each operation, if it were the next on its machine.
};

template <class Value>
class ScheduleCrew {
 public:
  using Model = PartialSchedules<Value>;

  static unsigned threads(const Model& model) { return Rules::threads(model.shop); }
  static Index shared_bytes(const Model& model) { return Rules::shared_bytes(model.shop); }

  __device__ ScheduleCrew(const Model& model, std::byte* memory)
      : model_(model), rules_(model.shop, memory) {}

  __device__ std::int64_t bound(const RowLabel<Value>& label, Value limit) {
    std::int64_t bound = label[Model::kSpan];
    if (!model_.propagates()) return bound;
    const Operations<Value>& shop = model_.shop;
    Value* const heads = label.values + model_.head(0);
    rules_.load(label, heads, limit, Rules::kNone);
    for (int operation = threadIdx.x; operation < shop.count; operation += blockDim.x) {
      if (!label.has(operation))
        rules_.raise_head(operation, model_.earliest_start(label, operation));
    }
    if (model_.exhaustive) {
      __syncthreads();
      rules_.store(heads);
      __syncthreads();
      for (int job = threadIdx.x; job < shop.jobs; job += blockDim.x) {
        if (label[model_.barred(job)] == 0) continue;
        const int operation = shop.next(label, job);
        rules_.raise_head(operation, model_.start_if_barred(label, operation, limit));
      }
    }
    if (rules_.settle()) {
      rules_.store(heads);
      __syncthreads();
      for (int machine = threadIdx.x; model_.maintenance.applies() && machine < shop.machines;
           machine += blockDim.x)
        bound = std::max(bound, model_.maintenance_bound(label, machine));
    }
    return rules_.bound(bound);
  }

 private:
  using Rules = CrewPropagation<Value, false>;

  const Model& model_;
  Rules rules_;
};

template <class Value>
struct Tuned<MachineOrders<Value>> {
  using Crew = RankingCrew<Value>;
};

template <class Value>
struct Tuned<PartialSchedules<Value>> {
  using Crew = ScheduleCrew<Value>;
};

}  // namespace stagewise::detail
