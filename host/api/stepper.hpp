#pragma once

#include "host/search/formulation.hpp"

namespace stagewise::detail {

/// Runs a model on one label at a time, with no filter, and by default with no limit.
class Stepper {
 public:
  using Row = std::vector<Word>;

  struct Successors {
    std::vector<Row> children;  ///< Each with its move in its link.
    std::vector<Finish> finishes;
  };

  explicit Stepper(const Formulation& formulation, std::int64_t limit = kInfinity)
      : kernels_(*formulation.cpu),
        limit_(std::min(limit, kInfinity / 8)),
        layout_(formulation.layout),
        scratch_(layout_.shape.scratch + 1),
        offers_(layout_.shape.children) {}

  Row root() const {
    Row row = blank();
    kernels_.root(layout_, row.data());
    return row;
  }

  Successors expand(Row& parent, int depth) {
    const std::size_t capacity = layout_.shape.children;
    Row children(capacity * layout_.row_words + Rows::kSlack);
    Yield yield;
    ExpandTask task{layout_, step(depth),     parent.data(),  0,      1, children.data(), capacity,
                    0,       scratch_.data(), offers_.data(), &yield, 0};
    kernels_.expand(task);
    if (yield.overflowed) throw std::logic_error(kTooManyChildren);
    Successors successors{{}, yield.finishes};
    for (std::size_t child = 0; child < task.written; ++child) {
      std::copy_n(&children[child * layout_.row_words], layout_.row_words,
                  successors.children.emplace_back(blank()).data());
    }
    return successors;
  }

  /// Applies the costly bound to a child of a label at `depth`.
  void tighten(Row& child, int depth) {
    kernels_.tighten(layout_, step(depth), child.data(), 1, scratch_.data());
  }

 private:
  Row blank() const { return Row(layout_.row_words + Rows::kSlack / sizeof(Word)); }

  Step step(int depth) const {
    const std::int64_t largest =
        with_value_type(layout_.value_bytes,
                        []<class Value>(Value) -> std::int64_t { return kLargest<Value> - 1; });
    return {.limit = std::min(limit_, largest), .depth = depth, .filter = false};
  }

  const CpuKernels& kernels_;
  std::int64_t limit_;
  Layout layout_;
  Row scratch_;
  std::vector<Offer<std::int64_t>> offers_;
};

}  // namespace stagewise::detail
