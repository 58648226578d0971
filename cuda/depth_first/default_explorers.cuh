// The explorers that any model gets. Their state is the host's row without its link.
#pragma once

#include "cuda/depth_first/explore_kernel.cuh"
#include "cuda/runtime/tuned.cuh"

namespace stagewise::detail {

STAGEWISE_HD inline Index row_chunks(const Layout& layout) {
  return pieces_of<Index>(layout.row_words - 1, 2);
}

/// The step from a label at this depth.
__device__ inline Step step_from(const ModelCall& call, Index depth) {
  return {.limit = call.step.limit, .depth = static_cast<int>(depth), .filter = false};
}

/// One label, in the place of a stage.
template <class LabelView>
struct Alone {
  LabelView label;

  __device__ const LabelView& operator[](std::size_t) const { return label; }
};

/// A thread for each label. The label, its scratch and its offers are columns of the workspace.
template <class M>
class ThreadExplorer {
 public:
  using Model = M;
  using Value = typename Model::Value;
  static constexpr Index kWidth = kWarpSize;

  static ExplorerShape shape(const Model&, const Layout& layout) {
    const std::size_t bytes = layout.shape.children * sizeof(Offer<Value>) +
                              row_chunks(layout) * sizeof(Chunk) +
                              layout.shape.scratch * sizeof(Value);
    return {kWidth, kWidth, row_chunks(layout), 0,
            static_cast<Index>(std::min(kWidth * bytes, kMostDeviceLabels))};
  }

  __device__ ThreadExplorer(Model& model, const ModelCall& call) : model_(model), call_(call) {
    call.bind_tables(model);
    const Layout& layout = call.layout;
    auto* const offers = reinterpret_cast<Offer<Value>*>(call.block_workspace());
    auto* const key = reinterpret_cast<Word*>(offers + layout.shape.children * kWidth);
    auto* const values = reinterpret_cast<Value*>(key + layout.words * kWidth);
    offers_ = {offers + threadIdx.x};
    label_ = {{key + threadIdx.x}, {values + kWidth + threadIdx.x}, layout.words};
    scratch_ = {reinterpret_cast<Value*>(key + 2 * row_chunks(layout) * kWidth) + threadIdx.x};
  }

  __device__ Expansion expand(const Chunk* parent, const OpenMove& open) {
    for (Index chunk = 0; chunk < row_chunks(call_.layout); ++chunk) {
      const auto words = *reinterpret_cast<const ulonglong2*>(parent + chunk * kWidth);
      set_word(2 * chunk, words.x);
      set_word(2 * chunk + 1, words.y);
    }
    label_.bound() = static_cast<Value>(open.bound);
    if ((open.parent & OpenMove::kMade) == 0) {
      const Step step = step_from(call_, open.depth - 1);
      model_.apply(label_, open.move, step.depth);
      if constexpr (Bounded<Model>) tighten(model_, step, label_, scratch_);
      if (label_.bound() > step.limit) return {};
    }
    const auto out = branch_group(model_, call_.layout, step_from(call_, open.depth),
                                  Group<Alone<LabelView>>{{label_}, 0, 1}, scratch_, offers_);
    return made_ = {static_cast<Index>(out.children), static_cast<Index>(out.finishes), true,
                    out.overflowed};
  }

  __device__ void store(Chunk* label) const {
    for (Index chunk = 0; chunk < row_chunks(call_.layout); ++chunk)
      *reinterpret_cast<ulonglong2*>(label + chunk * kWidth) = {word(2 * chunk),
                                                                word(2 * chunk + 1)};
  }

  template <class Write>
  __device__ void list(Write write, bool /*ordered*/) const {
    for (Index number = 0; number < made_.children; ++number)
      write(false, number, offers_[number].move, offers_[number].bound);
    for (Index number = 0; number < made_.finishes; ++number) {
      const Offer<Value> offer = offers_[call_.layout.shape.children - 1 - number];
      write(true, number, offer.move, offer.bound);
    }
  }

 private:
  using LabelView = Label<Value, Strided<Word>, Strided<Value>>;
  static constexpr int kValuesInWord = sizeof(Word) / sizeof(Value);
  static constexpr int kValueBits = 8 * sizeof(Value);

  __device__ void set_word(int index, Word bits) const {
    if (index < label_.words) {
      label_.key[index] = bits;
      return;
    }
    for (int part = 0; part < kValuesInWord; ++part) {
      label_[(index - label_.words) * kValuesInWord + part - 1] =
          static_cast<Value>(bits >> part * kValueBits);
    }
  }

  __device__ Word word(int index) const {
    if (index < label_.words) return label_.key[index];
    Word bits = 0;
    for (int part = 0; part < kValuesInWord; ++part) {
      const Value value = label_[(index - label_.words) * kValuesInWord + part - 1];
      bits |= Word{static_cast<std::make_unsigned_t<Value>>(value)} << part * kValueBits;
    }
    return bits;
  }

  const Model& model_;
  const ModelCall& call_;
  LabelView label_;
  Strided<Value> scratch_;
  Strided<Offer<Value>> offers_;
  Expansion made_;
};

/// A block for each label, for a model that has a crew. Children are tried by rising bound.
template <class M>
class CrewExplorer {
 public:
  using Model = M;
  using Value = typename Model::Value;
  using Crew = typename Tuned<Model>::Crew;
  static constexpr Index kWidth = 1;

  static ExplorerShape shape(const Model& model, const Layout& layout) {
    return {kWidth, Crew::threads(model), row_chunks(layout),
            CrewMemory<Value>{layout}.row_bytes() + own_bytes(layout) + Crew::shared_bytes(model),
            0};
  }

  __device__ CrewExplorer(Model& model, const ModelCall& call)
      : model_((call.bind_tables(model), model)),
        call_(call),
        label_(CrewMemory<Value>{call.layout}.label(call)),
        made_(reinterpret_cast<Expansion*>(CrewMemory<Value>{call.layout}.rest(call))),
        offers_(reinterpret_cast<Offer<Value>*>(reinterpret_cast<Chunk*>(made_) + 1)),
        crew_(model, reinterpret_cast<std::byte*>(made_) + own_bytes(call.layout)) {}

  __device__ Expansion expand(const Chunk* parent, const OpenMove& open) {
    for (Index chunk = threadIdx.x; chunk < row_chunks(call_.layout); chunk += blockDim.x)
      row()[chunk] = parent[chunk];
    __syncthreads();
    const Value limit = saturate<Value>(call_.step.limit);
    auto bound = static_cast<Value>(open.bound);
    if ((open.parent & OpenMove::kMade) == 0) {
      if (threadIdx.x == 0) model_.apply(label_, open.move, static_cast<int>(open.depth - 1));
      __syncthreads();
      bound = std::max(bound, saturate<Value>(crew_.bound(label_, limit)));
      if (bound > limit) return {};
    }
    Branches<Value, Value*, Offer<Value>*> out{{limit, static_cast<int>(open.depth), nullptr},
                                               offers_,
                                               call_.layout.shape.children,
                                               -1,
                                               bound};
    if constexpr (requires { crew_.branch(label_, out); }) {
      crew_.branch(label_, out);
    } else if (threadIdx.x == 0) {
      model_.branch(label_, out);
    }
    if (threadIdx.x == 0) {
      *made_ = {static_cast<Index>(out.children), static_cast<Index>(out.finishes), true,
                out.overflowed};
    }
    __syncthreads();
    return *made_;
  }

  __device__ void store(Chunk* label) const {
    for (Index chunk = threadIdx.x; chunk < row_chunks(call_.layout); chunk += blockDim.x)
      label[chunk] = row()[chunk];
  }

  template <class Write>
  __device__ void list(Write write, bool /*ordered*/) const {
    const Index children = made_->children;
    for (Index number = threadIdx.x; number < children; number += blockDim.x) {
      const Offer<Value> offer = offers_[number];
      Index rank = 0;
      STAGEWISE_NO_UNROLL
      for (Index other = 0; other < children; ++other)
        rank += offers_[other].bound < offer.bound + (other < number ? 1 : 0) ? 1 : 0;
      write(false, rank, offer.move, offer.bound);
    }
    for (Index number = threadIdx.x; number < made_->finishes; number += blockDim.x) {
      const Offer<Value> offer = offers_[call_.layout.shape.children - 1 - number];
      write(true, number, offer.move, offer.bound);
    }
  }

 private:
  static_assert(sizeof(Expansion) <= sizeof(Chunk));

  STAGEWISE_HD static Index own_bytes(const Layout& layout) {
    return sizeof(Chunk) + round_up(layout.shape.children * sizeof(Offer<Value>), sizeof(Chunk));
  }

  __device__ Chunk* row() const { return reinterpret_cast<Chunk*>(label_.key); }

  const Model& model_;
  const ModelCall& call_;
  RowLabel<Value> label_;
  Expansion* made_;
  Offer<Value>* offers_;
  Crew crew_;
};

}  // namespace stagewise::detail
