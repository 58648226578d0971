// What the host learns of a batch. Kernels gather it on the device, and one copy brings it back.
#pragma once

#include <optional>

#include "cuda/runtime/threads.cuh"

namespace stagewise::detail {

/// The range of some numbers. It is empty when all zero.
struct Span {
  Word highest;
  Word inverted_lowest;

  STAGEWISE_HD std::int64_t least() const { return from_ordered(~inverted_lowest); }
  STAGEWISE_HD Word above_least(std::int64_t value) const {
    return to_ordered(value) - ~inverted_lowest;
  }
  int bits() const { return bits_for(highest - std::min(highest, ~inverted_lowest)); }

  __device__ void include(std::int64_t value) {
    highest = std::max(highest, to_ordered(value));
    inverted_lowest = std::max(inverted_lowest, ~to_ordered(value));
  }

  /// Widens `whole` by the spans of all the warp's threads, which must all call it.
  __device__ void add_to(Span& whole) const {
    raise_to_warp_maximum(whole.highest, highest);
    raise_to_warp_maximum(whole.inverted_lowest, inverted_lowest);
  }
};

/// Labels of one key are ordered by one or two resources in turn, and by the sum of more.
STAGEWISE_HD constexpr int order_fields(const Layout& layout) {
  return layout.shape.resources > 2 ? 1 : layout.shape.resources;
}

template <class LabelView>
__device__ std::int64_t order_field(const Layout& layout, const LabelView& label, int field) {
  return layout.shape.resources > 2 ? resource_sum(label.values, layout.shape.resources)
                                    : label[field];
}

/// The ranges of the fields of all the labels that have entered a batch.
struct Spans {
  Span bounds;
  Span first_field;
  Span second_field;

  template <class LabelView>
  __device__ void include(const Layout& layout, const LabelView& label) {
    bounds.include(label.bound());
    if (order_fields(layout) > 0) first_field.include(order_field(layout, label, 0));
    if (order_fields(layout) > 1) second_field.include(label[1]);
  }

  __device__ void add_to(const Layout& layout, Spans& whole) const {
    bounds.add_to(whole.bounds);
    if (order_fields(layout) > 0) first_field.add_to(whole.first_field);
    if (order_fields(layout) > 1) second_field.add_to(whole.second_field);
  }
};

/// The counts and ranges of one batch. All start at zero.
struct Summary {
  Spans spans;
  Span tightened;  ///< The bounds of the labels that the costly bound spared.
  Word offers;     ///< Of the last expansion: its children, and its finishes above them.
  Index groups;    ///< Of parents, in the last expansion.
  Index filtered;  ///< Labels that the last filter kept.
  Index spared;    ///< Filtered labels that the costly bound kept.
  Index dropped;   ///< `dropped` and `overflowed` are as in `Yield`.
  Index overflowed;
};

/// A summary on a device, and the host's copy of it.
class SummaryCopy {
 public:
  explicit SummaryCopy(Device& device) : device_(device), resident_(device, 1) {}

  void clear() {
    device_.zero(resident_.data(), sizeof(Summary));
    copy_ = Summary{};
  }

  /// The device's summary, for a kernel that will change it.
  Summary* to_write() {
    copy_.reset();
    return resident_.data();
  }

  /// The host's copy. Waits for the device if a kernel may have changed the summary.
  const Summary& read() const {
    if (!copy_) copy_ = resident_.fetch(0);
    return *copy_;
  }

 private:
  Device& device_;
  DeviceArray<Summary> resident_;
  mutable std::optional<Summary> copy_;
};

}  // namespace stagewise::detail
