// A Lagrangian bound for summed costs on one machine, after Ibaraki and Nakamura and after Tanaka,
// Fujikuma and Araki.
//
// A state is a job and the time at which it ends. A path of states is a schedule in which jobs may
// be left out or repeated, but where no two neighbours break a precedence or `PairRule`. Every
// optimum that respects the derived precedences is such a path. A state on no path within the limit
// is removed for good, which speeds up the passes and strengthens the bound.
#pragma once

#include "host/common/multipliers.hpp"
#include "host/families/one_machine/machine_terms.hpp"

namespace stagewise::detail {

class TimeRelaxation {
 public:
  /// For a sum, if the horizon is short enough to tabulate. A job of length zero has no state.
  static bool applies(const ShopTerms& terms, std::size_t memory);

  /// `sequence` is a good one, to guess the multipliers from. Later limits must not be higher.
  TimeRelaxation(const MachineTerms& terms, const Sequence& sequence);

  /// Returns the work done. After a stop the bound holds, but the tables do not.
  Work tighten(std::int64_t limit, Work effort, const HostContext& host);

  std::int64_t bound() const { return multipliers_.whole_bound(unit_bits_); }
  int unit_bits() const { return unit_bits_; }
  const Numbers& multipliers() const { return tabulated_; }
  /// At the most, with the tables that searches hold.
  std::size_t bytes() const { return kBytesForState * terms_.jobs * terms_.horizon; }

  /// For `OneMachine::rest`: what comes after each state, or before it.
  Numbers table(bool backward) const;

 private:
  static constexpr std::size_t kBytesForState = 110;
  static constexpr std::int64_t kNoPath = kLargest<std::int64_t>;

  /// The best paths on one side of every state. `order` sorts each group of states by `through`.
  struct Pass {
    Numbers beyond;   ///< Without the state's own cost.
    Numbers through;  ///< With it.
    Sequence neighbour;
    Sequence order;
  };

  bool may_follow(int first, int second, std::int64_t first_end) const;
  std::int64_t own_cost(int state, const Numbers& multipliers) const;
  static void sort_group(Pass& pass, int begin, int end);
  std::int64_t pass_quickly(const Numbers& multipliers, Sequence& visits) const;
  int pass_forward(const Numbers& multipliers, const Stop& stop);
  void pass_backward(const Numbers& multipliers, const Stop& stop);
  void index_states();
  void eliminate(std::int64_t limit, const HostContext& host);

  MachineTerms terms_;
  TableStore tables_;
  MachineJobs<std::int64_t> jobs_;
  PairRule<std::int64_t> pairs_;
  Grid<char> apart_;  ///< Pairs that the precedences keep from being neighbours in this order.
  int unit_bits_;
  Multipliers multipliers_;
  Numbers tabulated_;

  Sequence jobs_of_;  ///< The states, by rising end.
  Sequence ends_;
  Sequence ending_;    ///< For each time, the first state that ends then.
  Sequence starting_;  ///< The same for starts, into `backward_.order`.
  Pass forward_;
  Pass backward_;
  int steps_ = 0;
  bool rough_ = true;  ///< The multipliers are still those of `pass_quickly`.
};

}  // namespace stagewise::detail
