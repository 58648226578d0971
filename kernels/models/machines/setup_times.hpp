// The setups of host/problems/machines/setups.hpp, as a model looks them up.
#pragma once

#include "kernels/label.hpp"

namespace stagewise::detail {

/// A machine's *state* is one more than the family of its last job, and zero before its first.
template <class Value>
struct SetupTimes {
  int states = 1;  ///< One if no setup depends on the job before.
  int jobs = 0;
  int machines = 0;
  Table<std::int16_t> state_after;  ///< The state after each job. Empty if there is only one.
  Table<Value> times;               ///< By state, job and machine. Empty without setups.

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    visit(state_after, times);
  }

  STAGEWISE_HD int after(int job) const { return states > 1 ? state_after[job] : 0; }
  STAGEWISE_HD Value operator()(int state, int job, int machine) const {
    return times.size > 0 ? times[(state * jobs + job) * machines + machine] : Value{0};
  }
  /// A job's setup on each machine. Null without setups.
  STAGEWISE_HD const Value* row(int state, int job) const {
    return times.size > 0 ? &times[(state * jobs + job) * machines] : nullptr;
  }
  int tag_bits() const { return bits_for(states - 1); }
};

}  // namespace stagewise::detail
