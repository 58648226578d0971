#pragma once

#include <span>

#include "host/problems/job_shop/job_shop_data.hpp"
#include "kernels/models/job_shop/operations.hpp"

namespace stagewise::detail {

/// Propagation refutes a cycle of orders by going round it until it passes the limit. A formulation
/// that allows cycles is not used where that could take more laps than this.
inline constexpr std::int64_t kMostLaps = 10'000;

/// A job shop with its operations numbered job by job, forwards or with every job reversed.
struct FlatShop {
  FlatShop(const JobShopData& data, bool backward);

  int count() const { return size_of(duration); }
  int jobs() const { return size_of(job_start) - 1; }
  int machines() const { return size_of(machine_start) - 1; }

  std::span<const int> operations_on(int of_machine) const {
    return {on_machine.data() + machine_start[of_machine],
            on_machine.data() + machine_start[of_machine + 1]};
  }
  int most_on_machine() const;
  std::int64_t work_on(int of_machine) const;
  /// The least work in two neighbouring operations of a job.
  std::int64_t shortest_neighbours() const;

  /// Neighbours within the job, or -1.
  int before(int operation) const {
    return operation == job_start[job[operation]] ? -1 : operation - 1;
  }
  int after(int operation) const {
    return operation + 1 == job_start[job[operation] + 1] ? -1 : operation + 1;
  }

  /// An operation's number in the shop of the other direction.
  int mirror(int operation) const {
    return job_start[job[operation]] + job_start[job[operation] + 1] - 1 - operation;
  }

  /// The earliest schedule with the machine orders of a list of tasks. A task is a job, for its
  /// next operation, or `jobs() + machine` for a maintenance.
  Solution schedule(const Sequence& tasks) const;

  /// Drops each maintenance that its machine can do without, which delays nothing.
  Sequence without_needless_maintenance(Sequence tasks) const;

  /// A solution's operations in an order that respects its jobs and its machines.
  Sequence operations_by_start(const Solution& solution) const;

  /// The table `Operations::twin`; empty if no two jobs are identical.
  Sequence twins() const;

  template <class Value>
  Operations<Value> view(TableStore& tables, const Sequence& twin = {}) const {
    return {jobs(),
            machines(),
            count(),
            most_on_machine(),
            tables.keep(job_start),
            tables.keep(machine_start),
            tables.keep(on_machine),
            tables.keep(machine),
            tables.keep(job),
            tables.keep_as<Value>(duration),
            tables.keep(twin)};
  }

  Sequence job_start{0};
  Sequence machine_start;
  Sequence on_machine;
  Sequence machine;
  Sequence job;
  Numbers duration;
  Numbers work_before;
  Numbers work_after;
  Numbers uptime;
  Numbers downtime;
};

}  // namespace stagewise::detail
