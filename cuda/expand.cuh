#pragma once

#include "cuda/device_kernels.cuh"

namespace stagewise::detail {

/// A model's tables on a device, and the launches of its kernels.
class ModelRunner {
 public:
  ModelRunner(Device& device, const Layout& layout, const DeviceKernels& kernels);

  /// Appends the children of a range of parents, in the order of their links.
  void expand(const Step& step, const Columns& parents, std::size_t begin, std::size_t end,
              Columns& children, Yield& yield) const;

  /// Applies the costly bound and removes what it prunes.
  void tighten(const Step& step, Columns& labels) const;

  bool has_costly_bound() const { return kernels_.has_costly_bound(); }
  Meeting join(const Columns& labels) const;

 private:
  struct Prepared {
    Launch grid;
    DeviceArray<std::byte> scratch;
    ModelCall call;
  };

  Prepared prepare(const Step& step, std::size_t items, int scratch_values) const;
  void expand_once(const Step& step, const Columns& parents, std::size_t begin, std::size_t end,
                   Columns& children, Yield& yield) const;

  Device& device_;
  Layout layout_;
  const DeviceKernels& kernels_;
  DeviceArray<Word> tables_;
};

}  // namespace stagewise::detail
