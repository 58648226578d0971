// The proof for a problem's `Relaxation`, which takes turns with the whole's. Its bound holds for
// the whole, and its solutions are the whole's if they pass that checker. So a side constraint that
// does not bind costs little, and one that does leaves the bound where it would be without.
#pragma once

#include "host/driver/prover.hpp"

namespace stagewise::detail {

class RelaxedProof {
 public:
  RelaxedProof(Relaxation relaxation, Prover& whole, const Settings& settings, Hardware& hardware);

  /// Whether it can still raise the whole's bound, and is behind on its share of the work.
  bool is_due(bool whole_has_started) const;
  void step();

  /// Ends it. If the solve was stopped, its search is saved.
  void finish();

  void drop_searches();
  SearchStatistics statistics() const { return prover_ ? prover_->statistics() : done_; }

 private:
  std::int64_t in_whole(std::int64_t value) const;
  /// The most that its bound can become, as a value of the whole.
  std::int64_t reach() const;
  void hand_over(const Solution& solution);

  Relaxation relaxation_;
  Prover& whole_;
  Settings settings_;
  Hardware& hardware_;
  std::unique_ptr<Prover> prover_;  ///< Null once it has ended.
  SearchStatistics done_;
  bool started_ = false;
  std::int64_t handed_over_ = kInfinity;
  Work effort_at_repair_ = 0;
};

}  // namespace stagewise::detail
