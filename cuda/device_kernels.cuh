// What the CUDA engine asks of a model's kernels.
#pragma once

#include <vector>

#include "cuda/columns.cuh"

namespace stagewise::detail {

/// What every launch of a model's kernel is given.
struct ModelCall {
  Layout layout;
  Step step;
  const Word* tables;       ///< The model's tables, in global memory.
  std::size_t table_words;  ///< Their length if each block copies them to shared memory, else zero.
  void* scratch;            ///< One column for each scratch value, one cell for each thread.
};

/// The parents of one launch of `branch`, as units: single labels, or groups that start at `heads`.
struct Units {
  const Index* heads;  ///< Relative to `begin`; null if each label is a unit.
  std::size_t count;
  std::size_t begin;
  std::size_t end;

  STAGEWISE_HD std::size_t first(std::size_t unit) const {
    if (unit == count) return end;
    return begin + (heads != nullptr ? heads[unit] : unit);
  }
};

/// A unit's children and finishes are counted in one word, so that one scan places both.
inline constexpr int kFinishShift = 32;

/// The words that follow the units' counts. Threads only ever store a one in the flags.
enum Summary : std::uint8_t { kTotal, kDroppedFlag, kOverflowFlag, kSummaryWords };

class DeviceKernels {
 public:
  virtual ~DeviceKernels() = default;

  virtual const std::vector<Word>& packed_tables() const = 0;
  virtual bool grouped() const = 0;
  virtual bool has_costly_bound() const = 0;

  /// Writes each unit's offers, one column for each offer, and its counts.
  virtual void branch(const Launch& grid, const ModelCall& call, const Columns& parents,
                      const Units& units, void* offers, Word* counts) const = 0;

  /// Builds the children from `begin` on, whose links and bounds are written already.
  virtual void apply(const Launch& grid, const ModelCall& call, const Columns& parents,
                     const Columns& children, std::size_t begin) const = 0;

  /// Applies the costly bound, and flags the labels that stay within the limit.
  virtual void tighten(const Launch& grid, const ModelCall& call, const Columns& labels,
                       Flag* keep) const = 0;

  /// Writes each thread's best meeting.
  virtual void join(const Launch& grid, const ModelCall& call, const Columns& labels,
                    std::size_t* index, Meeting* best) const = 0;
};

}  // namespace stagewise::detail
