// What every launch of a model's kernel is given.
#pragma once

#include "cuda/runtime/threads.cuh"
#include "kernels/tables.hpp"

namespace stagewise::detail {

struct ModelCall {
  Layout layout;
  Step step;
  const Word* tables;  ///< The model's tables, in global memory.
  Index table_words;   ///< The tables' length if blocks copy them to shared memory, else 0.
  /// Working memory for each block. It follows the tables in shared memory if `workspace` is null.
  std::byte* workspace;
  Index workspace_bytes;
  const Index* stop;

  /// The tables' bytes in shared memory, which keep what follows aligned.
  STAGEWISE_HD Index shared_table_bytes() const { return round_up(table_words, 2) * sizeof(Word); }

  __device__ std::byte* block_workspace() const {
    return workspace != nullptr ? workspace + std::size_t{blockIdx.x} * workspace_bytes
                                : shared_memory<std::byte>(shared_table_bytes());
  }

  /// Puts the tables, and then the workspace, in `room` bytes of shared memory as far as they fit.
  /// Returns whether the workspace does.
  bool share(std::size_t all_table_words, std::size_t room, Launch& grid) {
    const bool small = all_table_words * sizeof(Word) <= std::min(room, kSharedBytes);
    table_words = small ? static_cast<Index>(all_table_words) : 0;
    const bool fits = shared_table_bytes() + std::size_t{workspace_bytes} <= room;
    grid.shared_bytes = shared_table_bytes() + (fits ? workspace_bytes : 0);
    return fits;
  }

  /// Copies the tables to shared memory. The whole block must call it.
  __device__ void copy_tables() const {
    for (Index word = threadIdx.x; word < table_words; word += blockDim.x)
      shared_memory<Word>()[word] = tables[word];
    __syncthreads();
  }

  /// Points the model at its tables, after copying them to shared memory if they fit.
  template <class Model>
  __device__ void bind_tables(Model& model) const {
    if (table_words > 0) copy_tables();
    model.tables(BindTables{table_words > 0 ? shared_memory<Word>() : tables});
  }
};

}  // namespace stagewise::detail
