// A job shop in which an operation has one or more *modes*: a machine, with its duration and setup
// there. Operations are numbered job by job, and modes machine by machine.
#pragma once

#include "kernels/models/machines/objective.hpp"

namespace stagewise::detail {

template <class Value>
struct ShopModes {
  int jobs;
  int machines;
  int operations;
  int modes;
  int most_on_machine;  ///< Among the machines that have a limit.
  RegularCosts<Value> costs;
  Table<Value> release;
  Table<Value> deadline;
  Table<int> job_start;      ///< Each job's first operation, then `operations`.
  Table<int> machine_start;  ///< Each machine's first mode, then `modes`.
  Table<int> choice_start;   ///< Where each operation's modes start in `choices`, then `modes`.
  Table<int> choices;
  Table<std::uint8_t> unlimited;
  // An entry for each mode.
  Table<int> machine;
  Table<int> operation;
  Table<int> job;
  Table<Value> duration;
  Table<Value> least_setup;  ///< The machine needs at least this just before it.
  /// Each mode has a row in `setups`: its setup after each mode of its machine, and then as the
  /// first. Both are empty unless setups depend on the order.
  Table<int> setup_row;
  Table<Value> setups;

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    costs.tables(visit);
    visit(release, deadline, job_start, machine_start, choice_start, choices, unlimited, machine,
          operation, job, duration, least_setup, setup_row, setups);
  }

  STAGEWISE_HD int place(int mode) const { return mode - machine_start[machine[mode]]; }
  STAGEWISE_HD int size(int of_machine) const {
    return machine_start[of_machine + 1] - machine_start[of_machine];
  }

  /// `previous` is a mode of the same machine, or negative for none.
  STAGEWISE_HD Value setup(int previous, int mode) const {
    if (setups.size == 0 || unlimited[machine[mode]] != 0) return least_setup[mode];
    return setups[setup_row[mode] + (previous < 0 ? size(machine[mode]) : place(previous))];
  }

  template <class Visit>
  STAGEWISE_HD void for_each_mode(int of_operation, Visit&& visit) const {
    for (int index = choice_start[of_operation]; index < choice_start[of_operation + 1]; ++index)
      visit(choices[index]);
  }
};

}  // namespace stagewise::detail
