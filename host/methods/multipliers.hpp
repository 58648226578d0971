#pragma once

#include "host/support/lists.hpp"
#include "kernels/fine_unit.hpp"

namespace stagewise::detail {

/// Lagrangian multipliers for "each item exactly once", raised by Barahona and Anbil's volume
/// algorithm. A relaxed recurrence pays each item's multiplier back once and collects it at every
/// visit, which changes no real solution's value. So its optimum is a bound for any multipliers;
/// they are rounded to integers before use, and nothing depends on how well they were chosen.
class Multipliers {
 public:
  /// No multiplier ever exceeds `largest` in magnitude.
  Multipliers(Numbers initial, std::int64_t largest);

  /// The ones to evaluate next.
  const Numbers& trial() const { return trial_; }
  const Numbers& best() const { return best_; }
  std::int64_t best_bound() const { return best_bound_; }
  /// The best bound so far, rounded up from a unit that is this many bits finer.
  std::int64_t whole_bound(int unit_bits) const {
    return best_bound_ == -kInfinity ? -kInfinity : to_whole(best_bound_, unit_bits);
  }
  /// Whether the steps have shrunk to within this factor of where they stop paying.
  bool converged(double factor = 1) const { return pace_ < factor * kSlowestPace; }

  /// Takes long steps again, from the best multipliers, for a relaxation that has become stronger.
  void restart() {
    trial_ = best_;
    direction_.clear();
    pace_ = 0.2;
    blend_ = 0.2;
  }

  /// Takes the bound under `trial`, and how often its relaxed solution visits each item. `target`
  /// is a value that the bound cannot pass. Returns whether the bound is the best so far.
  bool update(std::int64_t bound, const Sequence& visits, std::int64_t target);

 private:
  static constexpr double kSlowestPace = 2e-4;

  std::int64_t largest_;
  Numbers trial_;
  Numbers best_;
  std::int64_t best_bound_ = -kInfinity;
  std::vector<double> direction_;
  double pace_ = 0.5;
  double blend_ = 0.3;
  int failures_ = 0;
};

/// The bits of the finest unit in which `terms` numbers of this magnitude still fit.
int finer_unit_bits(std::int64_t magnitude, std::int64_t terms);

}  // namespace stagewise::detail
