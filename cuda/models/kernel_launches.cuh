// A model's kernels behind the engine's interface.
#pragma once

#include "cuda/depth_first/default_explorers.cuh"
#include "cuda/stages/pick_kernels.cuh"

namespace stagewise::detail {

/// A model's kernels. Kernels that the model has no use for are null.
template <class Model>
struct KernelSet {
  using Explorer = std::conditional_t<HasCrew<Model>, CrewExplorer<Model>, ThreadExplorer<Model>>;
  using View = ColumnView<typename Model::Value>;
  template <class... Parameters>
  using Kernel = void (*)(Model, ModelCall, Parameters...);

  Kernel<View, BranchUnits, Summary*> branch = nullptr;
  Kernel<View, BranchUnits, Index, View, Index, Index, Summary*> build = nullptr;
  Kernel<View, Sieve, PickSink> sift = nullptr;
  Kernel<View, ChosenPicks, View, Index, Summary*> build_picks = nullptr;
  Kernel<View, Candidates, Summary*> tighten = nullptr;
  Kernel<Directory<View>, Meeting*> join = nullptr;
  Kernel<DiveCall> explore = nullptr;
  std::shared_ptr<void> library;  ///< Holds the kernels, if they were loaded at run time.

  /// Compiles the model's kernels into the program.
  static KernelSet instantiate() {
    KernelSet set;
    set.branch = branch_kernel<Model>;
    set.build = build_kernel<Model>;
    set.explore = explore_kernel<Explorer>;
    if constexpr (Guided<Model>) {
      set.sift = sift_kernel<Model>;
      set.build_picks = build_picks_kernel<Model>;
    }
    if constexpr (HasCrew<Model>) {
      set.tighten = crew_tighten_kernel<Model>;
    } else if constexpr (Bounded<Model>) {
      set.tighten = tighten_kernel<Model>;
    }
    if constexpr (Joinable<Model>) set.join = join_kernel<Model>;
    return set;
  }
};

template <class Model>
class DeviceModel final : public DeviceKernels {
 public:
  using Value = typename Model::Value;

  DeviceModel(const Model& model, KernelSet<Model> kernels)
      : kernels_(std::move(kernels)),
        original_(model),
        model_(model),
        tables_(pack_tables(model_)) {}

  const std::vector<Word>& packed_tables() const override { return tables_; }
  bool grouped() const override { return Grouped<Model>; }
  bool has_costly_bound() const override { return kernels_.tighten != nullptr; }

  std::optional<Launch> crew() const override {
    if constexpr (HasCrew<Model>) {
      using Crew = typename Tuned<Model>::Crew;
      const CrewMemory<Value> memory{Layout(model_.shape(), sizeof(Value))};
      return Launch{0, Crew::threads(model_), memory.row_bytes() + Crew::shared_bytes(model_)};
    } else {
      return std::nullopt;
    }
  }

  void branch(const Launch& grid, const ModelCall& call, const Columns& parents,
              const BranchUnits& units, Summary* summary) const override {
    parents.device().launch(kernels_.branch, grid, model_, call, parents.view<Value>(), units,
                            summary);
  }

  void build(const Launch& grid, const ModelCall& call, const Columns& parents,
             const BranchUnits& units, Index split, const Columns& children,
             Summary* summary) const override {
    parents.device().launch(kernels_.build, grid, model_, call, parents.view<Value>(), units, split,
                            children.view<Value>(), children.size, children.capacity(), summary);
  }

  bool tuned_sift([[maybe_unused]] const ModelCall& call, [[maybe_unused]] const Columns& parents,
                  [[maybe_unused]] const Sieve& sieve,
                  [[maybe_unused]] const PickSink& sink) const override {
    if constexpr (requires { Tuned<Model>::sift(model_, call, parents, sieve, sink); }) {
      return Tuned<Model>::sift(model_, call, parents, sieve, sink);
    } else {
      return false;
    }
  }

  void sift(const Launch& grid, const ModelCall& call, const Columns& parents, const Sieve& sieve,
            const PickSink& sink) const override {
    parents.device().launch(kernels_.sift, grid, model_, call, parents.view<Value>(), sieve, sink);
  }

  void build_picks(const Launch& grid, const ModelCall& call, const Columns& parents,
                   const ChosenPicks& picks, const Columns& children,
                   Summary* summary) const override {
    parents.device().launch(kernels_.build_picks, grid, model_, call, parents.view<Value>(), picks,
                            children.view<Value>(), children.size, summary);
  }

  void tighten(const Launch& grid, const ModelCall& call, const Columns& labels,
               const Candidates& candidates, Summary* summary) const override {
    labels.device().launch(kernels_.tighten, grid, model_, call, labels.view<Value>(), candidates,
                           summary);
  }

  void join(const Launch& grid, const ModelCall& call, const Columns& labels, std::size_t* index,
            Meeting* best) const override {
    labels.device().launch(kernels_.join, grid, model_, call, labels.directory<Value>(index), best);
  }

  std::unique_ptr<const ExplorerKernel> explorer(const Layout& layout) const override {
    if constexpr (requires { Tuned<Model>::explorer(original_); }) {
      if (auto own = Tuned<Model>::explorer(original_)) return own;
    }
    using Explorer = typename KernelSet<Model>::Explorer;
    ExplorerShape shape = Explorer::shape(model_, layout);
    if constexpr (Rated<Model>) shape.ratings = model_.rating_count();
    return std::make_unique<ExplorerLauncher<Explorer>>(
        kernels_.explore, model_, shape, tables_, [layout](const Word* row, Word* state) {
          std::copy_n(row + 1, layout.row_words - 1, state);
        });
  }

 private:
  KernelSet<Model> kernels_;
  Model original_;  ///< The model with its tables on the host.
  Model model_;
  std::vector<Word> tables_;
};

}  // namespace stagewise::detail
