// The only kernels that depend on a model: thin loops over columns that call it.
#pragma once

#include "cuda/device_kernels.cuh"
#include "kernels/tables.hpp"

namespace stagewise::detail {

/// Left to itself, ptxas spills to stay within 64 registers. Two resident blocks allow it 128.
inline constexpr unsigned kModelBlocks = 2;

/// Points the model at its tables, after copying them to shared memory if they fit.
template <class Model>
__device__ void bind_tables(Model& model, const ModelCall& call) {
  const Word* base = call.tables;
  if (call.table_words > 0) {
    Word* const shared = shared_memory<Word>();
    for (std::size_t word = threadIdx.x; word < call.table_words; word += blockDim.x) {
      shared[word] = call.tables[word];
    }
    __syncthreads();
    base = shared;
  }
  model.tables(BindTables{base});
}

template <class Value>
__device__ Strided<Value> thread_scratch(const ModelCall& call) {
  return {static_cast<Value*>(call.scratch) + thread_index(),
          static_cast<std::ptrdiff_t>(thread_count())};
}

template <class Model, class Value = typename Model::Value>
__global__ void __launch_bounds__(kBlockSize, kModelBlocks)
    branch_kernel(Model model, ModelCall call, ColumnView<Value> parents, Units units,
                  Offer<Value>* offers, Word* counts) {
  bind_tables(model, call);
  for (std::size_t unit = thread_index(); unit < units.count; unit += thread_count()) {
    const std::size_t first = units.first(unit);
    const Group<ColumnView<Value>> group{parents, first,
                                         static_cast<int>(units.first(unit + 1) - first)};
    const Strided<Offer<Value>> slots{offers + unit, static_cast<std::ptrdiff_t>(units.count)};
    const auto out =
        branch_group(model, call.layout, call.step, group, thread_scratch<Value>(call), slots);
    counts[unit] =
        static_cast<Word>(out.finishes) << kFinishShift | static_cast<Word>(out.children);
    if (out.dropped) counts[units.count + kDroppedFlag] = 1;
    if (out.overflowed) counts[units.count + kOverflowFlag] = 1;
  }
}

template <class Model, class Value = typename Model::Value>
__global__ void __launch_bounds__(kBlockSize, kModelBlocks)
    apply_kernel(Model model, ModelCall call, ColumnView<Value> parents, ColumnView<Value> children,
                 std::size_t begin, std::size_t end) {
  bind_tables(model, call);
  for (std::size_t child = begin + thread_index(); child < end; child += thread_count()) {
    const Link link = children.link(child);
    copy_state(call.layout, parents[parent_of(link)], children[child]);
    model.apply(children[child], move_of(link), call.step.depth);
  }
}

template <class Model, class Value = typename Model::Value>
__global__ void __launch_bounds__(kBlockSize, kModelBlocks)
    tighten_kernel(Model model, ModelCall call, ColumnView<Value> labels, std::size_t count,
                   Flag* keep) {
  bind_tables(model, call);
  for (std::size_t index = thread_index(); index < count; index += thread_count()) {
    tighten(model, call.step, labels[index], thread_scratch<Value>(call));
    keep[index] = labels[index].bound() <= call.step.limit ? 1 : 0;
  }
}

template <class Model, class Value = typename Model::Value>
__global__ void __launch_bounds__(kBlockSize, kModelBlocks)
    join_kernel(Model model, ModelCall call, Directory<ColumnView<Value>> directory,
                Meeting* best) {
  bind_tables(model, call);
  Meeting mine;
  for (std::size_t index = thread_index(); index < directory.size; index += thread_count())
    meet_at(model, directory, index, mine);
  best[thread_index()] = mine;
}

template <class Model>
class DeviceModel final : public DeviceKernels {
 public:
  using Value = typename Model::Value;

  explicit DeviceModel(const Model& model) : model_(model), tables_(pack_tables(model_)) {}

  const std::vector<Word>& packed_tables() const override { return tables_; }
  bool grouped() const override { return Grouped<Model>; }
  bool has_costly_bound() const override { return Bounded<Model>; }

  void branch(const Launch& grid, const ModelCall& call, const Columns& parents, const Units& units,
              void* offers, Word* counts) const override {
    parents.device().launch(branch_kernel<Model>, grid, model_, call, parents.view<Value>(), units,
                            static_cast<Offer<Value>*>(offers), counts);
  }

  void apply(const Launch& grid, const ModelCall& call, const Columns& parents,
             const Columns& children, std::size_t begin) const override {
    parents.device().launch(apply_kernel<Model>, grid, model_, call, parents.view<Value>(),
                            children.view<Value>(), begin, children.size);
  }

  void tighten([[maybe_unused]] const Launch& grid, [[maybe_unused]] const ModelCall& call,
               [[maybe_unused]] const Columns& labels, [[maybe_unused]] Flag* keep) const override {
    if constexpr (Bounded<Model>) {
      labels.device().launch(tighten_kernel<Model>, grid, model_, call, labels.view<Value>(),
                             labels.size, keep);
    }
  }

  void join([[maybe_unused]] const Launch& grid, [[maybe_unused]] const ModelCall& call,
            [[maybe_unused]] const Columns& labels, [[maybe_unused]] std::size_t* index,
            [[maybe_unused]] Meeting* best) const override {
    if constexpr (Joinable<Model>) {
      labels.device().launch(join_kernel<Model>, grid, model_, call, labels.directory<Value>(index),
                             best);
    }
  }

 private:
  Model model_;
  std::vector<Word> tables_;
};

}  // namespace stagewise::detail
