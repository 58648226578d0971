// A problem's `RelaxedProblem` has a portfolio of its own, beside the whole's. Its bound holds for
// the whole, and its solutions are the whole's if they pass that checker. So a side constraint that
// does not bind costs little, and one that does leaves the bound where it would be without.
#pragma once

#include "host/portfolio/portfolio.hpp"

namespace stagewise::detail {

/// The task that divides the time between the two, and passes limits, bounds and solutions.
class RelaxedProof final : public Task {
 public:
  RelaxedProof(RelaxedProblem relaxation, std::shared_ptr<Portfolio> whole);

  const std::shared_ptr<Portfolio>& portfolio() const { return own_; }

  bool is_ready(const Slot& slot) const override;
  double share(bool /*on_gpu*/) const override { return own_->incumbent.part_of_time(); }
  bool has_ended() const override { return has_ended_; }
  void synchronize() override;
  /// Repairs its latest solution, or once it is over, saves it.
  void run(Slot& slot) override;

  /// Gives the whole its counts, and saves.
  void finish(Slot& slot);

 private:
  Settings own_settings() const;
  std::int64_t in_whole(std::int64_t value) const;
  /// The most that its bound can become, as a value of the whole.
  std::int64_t reach() const { return in_whole(own_->incumbent.limit() + 1); }
  double ratio() const;
  void hand_over();

  RelaxedProblem relaxation_;
  std::shared_ptr<Portfolio> whole_;
  std::shared_ptr<Portfolio> own_;
  std::int64_t handed_over_ = kInfinity;
  std::optional<Found> candidate_;  ///< For the whole's local search to start from.
  Work repaired_at_ = own_->incumbent.clock();
  bool runs_ = false;
  bool has_ended_ = false;
};

}  // namespace stagewise::detail
