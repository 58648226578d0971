#pragma once

#include "cuda/runtime/kernel_interface.cuh"

namespace stagewise::detail {

/// A model's tables on a device, and the launches of its kernels for a stage.
class ModelRunner {
 public:
  struct Batch {
    Columns& labels;
    SummaryCopy& summary;
    std::size_t expected;  ///< About the most labels that the batch will hold.
  };

  ModelRunner(Device& device, const Layout& layout, const DeviceKernels& kernels);

  /// Appends the children of a range of parents, or the step's width of them, in the order of their
  /// links. Waits for their number.
  void expand(const Step& step, const Columns& parents, Index begin, Index end, const Batch& batch,
              Yield& yield) const;

  /// Applies the costly bound to the labels that the filter kept, or to all if `positions` is null.
  /// Returns the positions of those that it spares.
  DeviceArray<Index> tighten(const Step& step, const Columns& labels, const Index* positions,
                             Summary* summary) const;

  bool has_costly_bound() const { return kernels_.has_costly_bound(); }
  Meeting join(const Columns& labels) const;

 private:
  struct Prepared {
    Launch grid;
    DeviceArray<std::byte> scratch;
    ModelCall call;
  };

  class Picks;

  ModelCall call_for(const Step& step) const;
  Prepared prepare(const Step& step, std::size_t items, int scratch_values) const;
  void expand_once(const Step& step, const Columns& parents, Index begin, Index end,
                   const Batch& batch, Yield& yield) const;
  void expand_best(const Step& step, const Columns& parents, Index begin, Index end,
                   const Batch& batch, Yield& yield) const;
  void build(const Step& step, const Columns& parents, const BranchUnits& units,
             const Batch& batch) const;
  void collect_finishes(const BranchUnits& units, std::size_t count, Yield& yield) const;
  void download_finishes(const Finish* finishes, std::size_t count, Yield& yield) const;

  Device& device_;
  Layout layout_;
  const DeviceKernels& kernels_;
  DeviceArray<Word> tables_;
};

}  // namespace stagewise::detail
