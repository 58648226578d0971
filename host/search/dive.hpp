// A GPU's part in a depth-first search. It keeps its labels and its counts on the device.
#pragma once

#include "host/search/hardware.hpp"
#include "host/search/open_labels.hpp"

namespace stagewise::detail {

class Dive {
 public:
  /// Null if the GPU has no kernels for this formulation.
  static std::unique_ptr<Dive> open(const Formulation& formulation, Hardware& hardware,
                                    std::size_t local, const Stop& stop);

  std::size_t size() const { return stack_->size(); }

  /// Whether a second device would repay the cost of sharing, in a search that has done `worked`.
  bool has_plenty(Work worked) const;

  /// The depth at which its last round took the most labels.
  int depth() const { return depth_; }

  void load(const OpenLabels& open_labels);
  void clear() { stack_->pop(size()); }

  /// Gives away the labels that it would expand next, in parts of this many.
  std::vector<OpenLabels> donate(std::size_t parts, std::size_t labels);
  OpenLabels snapshot() const { return open_labels_of(stack_->top(size())); }

  /// Takes every other label of a dive of this rank. If memory runs out, no label has moved.
  void take_half(Dive& donor);

  /// Hands half of the open labels to another rank's dive, as bytes.
  std::string give_half() { return stack_->give_half(); }
  void take(std::string_view half);
  OpenLabels labels_in(std::string_view half) const {
    return open_labels_of(stack_->paths_in(half));
  }

  /// Does about this much work, for a search that has done `worked` so far. Returns what it did.
  SearchStatistics run(Work quota, Work worked, SolutionPool& pool);

  /// No solution that it has yet to reach is below this.
  std::int64_t bound() const { return size() == 0 ? kInfinity : least_bound_; }

 private:
  Dive(const Formulation& formulation, Hardware& hardware, std::shared_ptr<Gpu> stream)
      : formulation_(formulation),
        hardware_(hardware),
        stream_(std::move(stream)),
        stack_(stream_->stack(formulation)) {}

  const Formulation& formulation_;
  Hardware& hardware_;
  std::shared_ptr<Gpu> stream_;
  std::unique_ptr<DeviceStack> stack_;
  std::int64_t least_bound_ = kSmallest<std::int64_t>;
  int depth_ = 0;
};

}  // namespace stagewise::detail
