// Turns the moves of `PairOrders` or `MaintainedPairs` into a schedule. They hold only the orders
// that were decided. The others followed from the limit of the moment, which is found again.
#pragma once

#include "host/families/job_shop/flat_shop.hpp"

namespace stagewise::detail {

template <class Model>
class PairDecoder {
 public:
  PairDecoder(const Model& model, const FlatShop& shop)
      : model_(model), shop_(shop), scratch_(model.shape().scratch) {}

  /// The best schedule that has these moves. There must be one within `limit`.
  Solution decode(const Sequence& moves, std::int64_t limit) {
    Cells start(model_.shape().payload);
    model_.root(label(start));
    for (int depth = 0; depth + 1 < size_of(moves); ++depth)
      model_.apply(label(start), moves[depth], depth);
    std::int64_t least = 0;
    for (std::int64_t open = limit; least < open;) {
      const auto middle = static_cast<Value>(std::midpoint(least, open));
      Cells trial = start;
      if (model_.bound(label(trial), Context<Value, Value*>{middle, 0, scratch_.data()}) > middle) {
        least = middle + 1;
      } else {
        open = middle;
      }
    }
    // Under that limit propagation nearly always finds every order again.
    for (std::int64_t more = 0; best_.empty() && more / 2 <= limit; more = 2 * more + 1) {
      limit_ = static_cast<Value>(std::min(least + more, limit));
      search(start);
    }
    if (best_.empty()) throw std::logic_error("a job shop's decisions lead to no schedule");
    return schedule();
  }

 private:
  using Value = typename Model::Value;
  using Cells = std::vector<Value>;

  static Label<Value, Word*, Value*> label(Cells& cells) { return {nullptr, cells.data(), 0}; }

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

  Solution schedule() {
    Sequence tasks;
    for (const int own : sorted_by(shop_.count(), [&](int index) {
           const int operation = shop_.on_machine[index];
           return std::tuple(best_[index], shop_.duration[operation] > 0, operation);
         })) {
      const int operation = shop_.on_machine[own];
      if constexpr (requires { model_.uptime; }) {
        if (model_.is_maintained_before(label(best_), own))
          tasks.push_back(shop_.jobs() + shop_.machine[operation]);
      }
      tasks.push_back(shop_.job[operation]);
    }
    return shop_.schedule(shop_.without_needless_maintenance(std::move(tasks)));
  }

  const Model& model_;
  const FlatShop& shop_;
  Cells scratch_;
  Cells best_;
  Value limit_ = 0;
};

}  // namespace stagewise::detail
