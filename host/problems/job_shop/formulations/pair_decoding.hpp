#pragma once

#include "host/problems/job_shop/flat_shop.hpp"
#include "host/problems/job_shop/formulations/decision_replay.hpp"

namespace stagewise::detail {

/// The best schedule that has these moves of `PairOrders` or `MaintainedPairs`. There must be one
/// within `limit`.
template <class Model>
Solution decode_pairs(const Model& model, const FlatShop& shop, const Sequence& moves,
                      std::int64_t limit) {
  auto cells = DecisionReplay(model).finish(moves, 0, limit);
  Sequence tasks;
  for (const int own : sorted_by(shop.count(), [&](int index) {
         const int operation = shop.on_machine[index];
         return std::tuple(cells[index], shop.duration[operation] > 0, operation);
       })) {
    const int operation = shop.on_machine[own];
    if constexpr (requires { model.uptime; }) {
      if (model.is_maintained_before(DecisionReplay<Model>::label(cells), own))
        tasks.push_back(shop.jobs() + shop.machine[operation]);
    }
    tasks.push_back(shop.job[operation]);
  }
  return shop.schedule(shop.without_needless_maintenance(std::move(tasks)));
}

}  // namespace stagewise::detail
