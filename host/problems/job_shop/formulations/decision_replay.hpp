// Finds the schedule that a model's two-way decisions lead to. The moves hold only what was
// decided. The rest followed from the limit of the moment, which is found again.
#pragma once

#include "host/search/formulation.hpp"

namespace stagewise::detail {

/// The least duration above zero, or `kInfinity`. No harmful cycle of orders is shorter.
inline std::int64_t least_positive(const Numbers& durations) {
  std::int64_t least = kInfinity;
  for (const std::int64_t duration : durations)
    least = duration > 0 ? std::min(least, duration) : least;
  return least;
}

template <class Model>
class DecisionReplay {
 public:
  using Value = typename Model::Value;
  using Cells = std::vector<Value>;

  explicit DecisionReplay(const Model& model) : model_(model), scratch_(model.shape().scratch) {}

  static Label<Value, Word*, Value*> label(Cells& cells) { return {nullptr, cells.data(), 0}; }

  /// The label after all but the last of these moves, which is the one that finishes.
  Cells start(const Sequence& moves) const {
    Cells cells(model_.shape().payload);
    model_.root(label(cells));
    for (int depth = 0; depth + 1 < size_of(moves); ++depth)
      model_.apply(label(cells), moves[depth], depth);
    return cells;
  }

  /// The least limit from `least` to `most` that propagation does not refute, or else `most`.
  std::int64_t least_open(const Cells& cells, std::int64_t least, std::int64_t most) {
    while (least < most) {
      const auto middle = static_cast<Value>(std::midpoint(least, most));
      Cells trial = cells;
      if (model_.bound(label(trial), Context<Value, Value*>{middle, 0, scratch_.data()}) > middle) {
        least = middle + 1;
      } else {
        most = middle;
      }
    }
    return least;
  }

  /// The best finished label that has these moves. Its value must be from `floor` to `limit`.
  Cells finish(const Sequence& moves, std::int64_t floor, std::int64_t limit) {
    const Cells cells = start(moves);
    const std::int64_t least = least_open(cells, floor, limit);
    // Under that limit propagation nearly always finds every order again.
    for (std::int64_t more = 0; best_.empty() && more / 2 <= limit - floor; more = 2 * more + 1) {
      limit_ = static_cast<Value>(std::min(least + more, limit));
      search(cells);
    }
    if (best_.empty()) throw std::logic_error("a job shop's decisions lead to no schedule");
    return best_;
  }

 private:
  void search(Cells cells) {
    std::array<Offer<Value>, 2> offers{};
    Branches<Value, Value*, Offer<Value>*> out{{limit_, 0, scratch_.data()}, offers.data(), 2, -1};
    model_.branch(label(cells), out);
    if (out.finishes > 0) {
      best_ = cells;
      limit_ = static_cast<Value>(offers.back().bound - 1);
    }
    for (int index = 0; index < out.children; ++index) {
      Cells child = cells;
      model_.apply(label(child), offers[index].move, 0);
      search(std::move(child));
    }
  }

  const Model& model_;
  Cells scratch_;
  Cells best_;
  Value limit_ = 0;
};

}  // namespace stagewise::detail
