// A Lagrangian bound for summed costs on one machine, after Ibaraki and Nakamura and after Tanaka,
// Fujikuma and Araki.
//
// A state is a job and the slots of time in which it starts and ends. A path of states is a
// schedule in which jobs may be left out or repeated, but where no two neighbours break a
// precedence or `PairRule`. Every optimum that respects the derived precedences is such a path. A
// state on no path within the limit is removed for good, which speeds up the passes and strengthens
// the bound.
#pragma once

#include "host/methods/multipliers.hpp"
#include "host/problems/machines/bound/time_grid.hpp"
#include "host/problems/machines/machine_terms.hpp"
#include "kernels/models/machines/time_bound.hpp"

namespace stagewise::detail {

class TimeRelaxation {
 public:
  /// For a sum: the grid that suits a solve which has taken `budget`, if any fits the memory.
  static std::optional<TimeGrid> grid_for(const ShopTerms& terms, Work budget, std::size_t memory);

  /// `sequence` is a good one, to guess the multipliers from. Later limits must not be higher.
  TimeRelaxation(const MachineTerms& terms, TimeGrid grid, const Sequence& sequence,
                 const Stop& stop);
  TimeRelaxation(const TimeRelaxation&) = delete;
  TimeRelaxation& operator=(const TimeRelaxation&) = delete;

  /// Returns the work done. After a stop the bound holds, but the tables do not.
  Work tighten(std::int64_t limit, Work budget, const HostContext& host);

  std::int64_t bound() const { return multipliers_.whole_bound(unit_bits_); }
  const TimeGrid& grid() const { return grid_; }
  bool is_rounded() const { return grid_.is_rounded() || unit_bits_ < 0; }
  /// The most memory that the relaxation takes, with the tables that searches hold.
  std::size_t bytes() const { return kBytesForState * grid_.states; }

  /// The table of what comes after each state or, if `backward`, before it.
  TimeBound view(bool backward, TableStore& tables) const;

 private:
  static constexpr std::size_t kBytesForState = 120;
  static constexpr std::int64_t kNoPath = kLargest<std::int64_t>;

  struct State {
    int job;
    int start;
    int end;
    std::int64_t cost;  ///< In the fine unit.
  };

  /// The best paths on one side of every state. `order` sorts each group of states by `through`.
  struct Pass {
    Numbers beyond;   ///< The path without the state's own cost.
    Numbers through;  ///< The path with the state's own cost.
    Sequence neighbour;
    Sequence order;
  };

  void list_states(const Numbers& earliest, const Stop& stop);
  bool may_follow(const State& first, int second) const;
  /// What a path adds when this state is its first or follows idle time; `kNoPath` if the state can
  /// do neither.
  std::int64_t after_idling(const State& state) const;
  /// What a path adds when the machine falls idle in this slot.
  std::int64_t before_idling(int slot) const {
    return to_fine(-grid_.slope[slot] * grid_.most_fraction, unit_bits_);
  }
  static void sort_group(Pass& pass, int begin, int end);
  std::int64_t pass_quickly(const Numbers& multipliers, Sequence& visits) const;
  int pass_forward(const Numbers& multipliers, const Stop& stop);
  void pass_backward(const Numbers& multipliers, const Stop& stop);
  void index_states(const Stop& stop);
  void eliminate(std::int64_t limit, const HostContext& host);

  MachineTerms terms_;
  TimeGrid grid_;
  JobCosts<std::int64_t> costs_;
  int least_last_slot_;
  Grid<char> apart_;  ///< Pairs that the precedences keep from being neighbours in this order.
  std::int64_t magnitude_;
  int unit_bits_;
  Multipliers multipliers_;
  Numbers tabulated_;

  std::vector<State> states_;  ///< By rising end.
  Sequence ending_;            ///< For each slot, the first state that ends in it.
  Sequence starting_;  ///< For each slot, where its starting states begin in `backward_.order`.
  Pass forward_;
  Pass backward_;
  bool indexed_ = false;  ///< False if a stop came while the states were listed or indexed.
  int steps_ = 0;
  bool rough_ = true;  ///< The multipliers are still those of `pass_quickly`.
};

}  // namespace stagewise::detail
