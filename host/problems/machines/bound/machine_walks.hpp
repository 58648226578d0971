// A Lagrangian bound for parallel machines. Each machine takes the best *walk* through time, which
// may repeat jobs or miss some. It pays a job's cost and collects its multiplier at each visit, and
// every multiplier is paid back once, so a true schedule's value is unchanged. A walk never repeats
// a job at once, nor after one other where the table has a row for each job. Without setups, such a
// walk also has no two neighbours that are better swapped (Tanaka), since the best way to finish
// any partial schedule has none.
//
// Time may run in slots, with every time rounded down, so a true schedule's walks cost no more than
// it does. A job that could take no slot is left out of the walks, at its least cost, and the
// changeovers between the others are cut to what a way through such jobs would take.
//
// For a maximum the limit is a latest end for each job, and the question is whether the jobs fit.
// The jobs do not fit if walks that cost nothing cannot collect all the multipliers. The
// multipliers are chosen for walks that pay for their time.
#pragma once

#include "host/methods/multipliers.hpp"
#include "host/problems/machines/shop_data.hpp"
#include "kernels/models/machines/parallel_machines.hpp"

namespace stagewise::detail {

class MachineWalks {
 public:
  /// Machines of one `kind` are alike. `warm` may hold earlier multipliers.
  MachineWalks(const ShopTerms& terms, Sequence kind, Numbers latest, std::size_t memory,
               const MachineWalks* warm);

  const Numbers& latest() const { return latest_; }
  bool is_rounded() const { return slot_length_ > 1; }
  std::size_t bytes() const {
    return cell_bytes() * table_.size() +
           2 * sizeof(std::int64_t) * (cost_.cells.size() + setup_.cells.size());
  }

  /// Raises the bound until it passes `limit` or has had `budget` in all. Returns the new work.
  Work tighten(std::int64_t limit, std::int64_t known, Work budget, const Stop& stop);

  /// For a maximum, the bound is `kInfinity` if the jobs do not fit.
  std::int64_t bound() const { return bound_; }

  template <class Value>
  void attach(ParallelMachines<Value>& model, TableStore& tables) const {
    model.walks = tables.keep(table_);
    model.later_walks = tables.keep(later_);
    model.multiplier = tables.keep(prices_);
    model.kind = tables.keep_as<std::int16_t>(kind_);
    model.slot_length = saturate<Value>(slot_length_);
    model.slots = slots_;
    model.rows = rows_;
    model.by_job = rows_ > 1 && !swaps_;
    model.unit_bits = unit_bits_;
  }

 private:
  /// The bytes of one cell of the table, with its arcs and its copy in a formulation.
  Work cell_bytes() const {
    return 2 * Work{sizeof(Continuation)} + Work{sizeof(Word)} * words_for(terms_.jobs);
  }
  void choose_grid(std::size_t memory);
  void round_times();
  void tabulate_costs();
  bool is_better_swapped(int kind, int slot, int first, int second) const;
  void list_arcs();
  Numbers first_multipliers() const;

  /// The slot in which a job ends, which may be past the last.
  int end_slot(int kind, int slot, int row, int job) const {
    return std::max(slot + setup_(kind * rows_ + row, job), release_[job]) + length_(kind, job);
  }
  std::size_t cell(int kind, int slot, int row) const {
    return (static_cast<std::size_t>(kind) * slots_ + slot) * rows_ + row;
  }
  int row_of(int job) const { return rows_ > 1 ? job + 1 : 0; }

  /// Fills the table, with a price for each slot, and returns the bound.
  std::int64_t evaluate(const Numbers& multipliers, std::int64_t slot_price);
  /// The slot after which no job costs less than its multiplier, so that every walk stops.
  int last_gainful_slot() const;
  void fill(int kind, int top, std::int64_t slot_price);
  Sequence count_visits() const;

  const ShopTerms& terms_;
  Sequence kind_;
  Sequence example_;  ///< A machine of each kind.
  Numbers latest_;
  std::int64_t slot_length_ = 1;
  int slots_ = 0;
  int rows_ = 1;
  bool swaps_ = false;
  int top_ = 0;  ///< The table has only stops after this slot.
  int unit_bits_;
  std::int64_t largest_;  ///< The most that a multiplier may be.
  Sequence walked_;       ///< The jobs that are in the walks.
  Sequence release_;
  Sequence last_slot_;
  Grid<int> length_;  ///< For each kind.
  Grid<int> setup_;   ///< For each kind and row.
  Matrix cost_;       ///< For each slot.
  std::optional<Multipliers> multipliers_;
  Numbers prices_;  ///< The table's multipliers, and the least costs of the jobs outside it.
  std::vector<Continuation> table_;
  std::vector<Word> arcs_;  ///< For each cell of the table, the jobs that may come next.
  Numbers later_;
  std::int64_t bound_ = -kInfinity;
  Work spent_ = 0;
};

}  // namespace stagewise::detail
