// A model's kernels behind the engine's interface.
#pragma once

#include "cuda/model_explorers.cuh"
#include "cuda/pick_kernels.cuh"

namespace stagewise::detail {

template <class Model>
class DeviceModel final : public DeviceKernels {
 public:
  using Value = typename Model::Value;

  explicit DeviceModel(const Model& model)
      : original_(model), model_(model), tables_(pack_tables(model_)) {}

  const std::vector<Word>& packed_tables() const override { return tables_; }
  bool grouped() const override { return Grouped<Model>; }
  bool has_costly_bound() const override { return Bounded<Model>; }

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
    parents.device().launch(branch_kernel<Model>, grid, model_, call, parents.view<Value>(), units,
                            summary);
  }

  void build(const Launch& grid, const ModelCall& call, const Columns& parents,
             const BranchUnits& units, Index split, const Columns& children,
             Summary* summary) const override {
    parents.device().launch(build_kernel<Model>, grid, model_, call, parents.view<Value>(), units,
                            split, children.view<Value>(), children.size, children.capacity(),
                            summary);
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

  void sift([[maybe_unused]] const Launch& grid, [[maybe_unused]] const ModelCall& call,
            [[maybe_unused]] const Columns& parents, [[maybe_unused]] const Sieve& sieve,
            [[maybe_unused]] const PickSink& sink) const override {
    if constexpr (Guided<Model>)
      parents.device().launch(sift_kernel<Model>, grid, model_, call, parents.view<Value>(), sieve,
                              sink);
  }

  void build_picks([[maybe_unused]] const Launch& grid, [[maybe_unused]] const ModelCall& call,
                   [[maybe_unused]] const Columns& parents,
                   [[maybe_unused]] const ChosenPicks& picks,
                   [[maybe_unused]] const Columns& children,
                   [[maybe_unused]] Summary* summary) const override {
    if constexpr (Guided<Model>) {
      parents.device().launch(build_picks_kernel<Model>, grid, model_, call, parents.view<Value>(),
                              picks, children.view<Value>(), children.size, summary);
    }
  }

  void tighten([[maybe_unused]] const Launch& grid, [[maybe_unused]] const ModelCall& call,
               [[maybe_unused]] const Columns& labels,
               [[maybe_unused]] const Candidates& candidates,
               [[maybe_unused]] Summary* summary) const override {
    if constexpr (HasCrew<Model>) {
      labels.device().launch(crew_tighten_kernel<Model>, grid, model_, call, labels.view<Value>(),
                             candidates, summary);
    } else if constexpr (Bounded<Model>) {
      labels.device().launch(tighten_kernel<Model>, grid, model_, call, labels.view<Value>(),
                             candidates, summary);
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

  std::unique_ptr<const ExplorerKernel> explorer(const Layout& layout) const override {
    if constexpr (requires { Tuned<Model>::explorer(original_); }) {
      if (auto own = Tuned<Model>::explorer(original_)) return own;
    }
    using Explorer = std::conditional_t<HasCrew<Model>, CrewExplorer<Model>, ThreadExplorer<Model>>;
    ExplorerShape shape = Explorer::shape(model_, layout);
    if constexpr (Rated<Model>) shape.ratings = model_.rating_count();
    return std::make_unique<ExplorerLauncher<Explorer>>(
        model_, shape, tables_, [layout](const Word* row, Word* state) {
          std::copy_n(row + 1, layout.row_words - 1, state);
        });
  }

 private:
  Model original_;  ///< Its tables are the host's.
  Model model_;
  std::vector<Word> tables_;
};

}  // namespace stagewise::detail
