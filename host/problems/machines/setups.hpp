// The time that a machine needs before a job. It may pass before the job arrives.
#pragma once

#include "host/search/formulation.hpp"
#include "kernels/models/machines/setup_times.hpp"

namespace stagewise::detail {

/// A setup is the sum of a changeover and the job's own part. Nothing assumes the triangle
/// inequality.
struct Setups {
  static constexpr int kFirst = -1;  ///< The job before a machine's first.

  /// The family of each job; empty if each is a family of its own. With families, a job's own part
  /// is not needed after one of the same family.
  Sequence family;
  /// One matrix for all machines or one for each: a row for each family before, and then one for
  /// none.
  std::vector<Matrix> changeovers;
  Matrix own;  ///< A row for each job, with one column for all machines or one for each.

  bool empty() const { return changeovers.empty() && own.cells.empty(); }
  bool depend_on_order() const { return !changeovers.empty() || !family.empty(); }
  int family_of(int job) const { return family.empty() ? job : family[job]; }
  bool waive_own(int previous, int job) const {
    return previous != kFirst && !family.empty() && family[previous] == family[job];
  }

  std::int64_t own_part(int job, int machine) const {
    return own.cells.empty() ? 0 : own(job, own.columns == 1 ? 0 : machine);
  }

  std::int64_t operator()(int previous, int job, int machine) const {
    const std::int64_t time = waive_own(previous, job) ? 0 : own_part(job, machine);
    if (changeovers.empty()) return time;
    const Matrix& matrix = changeovers[changeovers.size() == 1 ? 0 : machine];
    return time + matrix(previous == kFirst ? matrix.columns : family_of(previous), family_of(job));
  }

  /// For each job and machine, at most its least setup after another job, and at least its longest.
  Matrix least(int jobs, int machines) const;
  Matrix longest(int jobs, int machines) const;

  /// Whether two machines have the same setups.
  bool are_alike(int one, int other) const;

  /// The states of `SetupTimes`, and the bytes of its widest table.
  int states(int jobs) const;
  std::size_t table_bytes(int jobs, int machines) const {
    return empty() ? 0 : sizeof(std::int64_t) * 2 * states(jobs) * jobs * machines;
  }

  /// The models' table of the setups, for at most `kMaxItems` jobs.
  template <class Value>
  SetupTimes<Value> view(int jobs, int machines, TableStore& tables) const {
    if (empty() && family.empty()) return {};
    return {states(jobs), jobs, machines, tables.keep_as<std::int16_t>(states_after(jobs)),
            tables.keep_as<Value>(by_state(jobs, machines))};
  }

  static void fields(auto& self, auto& archive) {
    archive(self.family, self.own.cells, self.changeovers.size());
    for (const Matrix& matrix : self.changeovers) archive(matrix.cells);
  }

 private:
  /// Numbers the families that have jobs, from one.
  Sequence states_after(int jobs) const;
  Numbers by_state(int jobs, int machines) const;
};

}  // namespace stagewise::detail
