// How a model departs from a thread for each label, which is what it gets by default.
#pragma once

#include "cuda/runtime/model_call.cuh"

namespace stagewise::detail {

/// A model's file in cuda/models/ may specialise this, with any of three members. Each
/// must give what the model's plain form gives.
///
/// `using Crew = ...` gives each label a block of threads, of one warp or several. The label is
/// then a row in shared memory, and the whole block makes each call:
///
///     static unsigned threads(const Model&);        // A multiple of 32, at most kBlockSize.
///     static Index shared_bytes(const Model&);
///     __device__ Crew(const Model&, std::byte* shared);
///     __device__ std::int64_t bound(label, limit);  // Equal in every thread.
///     __device__ void branch(label, out);           // Optional. Only thread 0 offers moves.
///
/// `out` has no scratch, also where the model's own `branch` is called.
///
/// `static std::unique_ptr<const ExplorerKernel> explorer(const Model&)` gives the depth-first
/// search an explorer of the model's own (search_state.cuh), or null for an instance that it cannot
/// take.
///
/// `static bool sift(model, call, parents, sieve, sink)` launches a guided beam's sieve
/// (pick_kernels.cuh), or returns false for an instance that it cannot take.
template <class Model>
struct Tuned {};

template <class Model>
concept HasCrew = requires { typename Tuned<Model>::Crew; };

/// Two resident blocks of the largest size leave a crew's thread up to 128 registers.
inline constexpr unsigned kCrewBlocks = 2;

template <class Value>
using RowLabel = Label<Value, Word*, Value*>;

/// A crew's shared memory after the tables: the label's row without its link, then the crew's own.
template <class Value>
struct CrewMemory {
  Layout layout;

  STAGEWISE_HD Index row_bytes() const {
    return round_up<Index>(layout.row_words - 1, 2) * sizeof(Word);
  }

  __device__ RowLabel<Value> label(const ModelCall& call) const {
    Word* const key = shared_memory<Word>(call.shared_table_bytes());
    return {key, reinterpret_cast<Value*>(key + layout.words) + 1, layout.words};
  }

  __device__ std::byte* rest(const ModelCall& call) const {
    return shared_memory<std::byte>(call.shared_table_bytes() + row_bytes());
  }
};

}  // namespace stagewise::detail
