#pragma once

#include "host/problems/machines/shop_problem.hpp"

namespace stagewise::detail {

/// The checker and the timetable of a sequence, which is scheduled as early as it can be. They work
/// from the user's data and share no code with the search.
class PermutationShop : public ShopProblem {
 public:
  using ShopProblem::ShopProblem;

  std::int64_t evaluate(const Solution& solution) const override;
  std::optional<Timetable> timetable(const Solution& solution) const override;
  std::size_t heuristic_bytes() const override {
    return 16 * terms_.times.cells.size() + 100 * terms_.release.size();
  }

  std::optional<RelaxedProblem> relaxed_problem() const override;
  std::optional<Parts> parts() override;

 private:
  /// A value needs only each job's last bar. All bars take more memory than the instance does.
  Timetable schedule(const Sequence& sequence, bool last_bars_only) const;
};

}  // namespace stagewise::detail
