// A machine may work for its uptime at most, and then needs a maintenance of its downtime.
#pragma once

#include "kernels/label.hpp"

namespace stagewise::detail {

template <class Value>
struct Maintenance {
  Table<Value> uptime;  ///< Empty without maintenance.
  Table<Value> downtime;
  /// For a machine with few operations, the exact time from the start of a set of them until the
  /// last tail ends, with heads relaxed: one entry for each set and each amount of uptime used.
  Table<int> table_start;  ///< Negative for a machine without a table.
  Table<Value> table;
  int coarse_bits;  ///< The table counts uptime in units of this power of two, rounded down.

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    visit(uptime, downtime, table_start, table);
  }

  STAGEWISE_HD bool applies() const { return uptime.size > 0; }

  /// A lower bound on the time for the operations of `set`, which are `work` long in all, and then
  /// a tail. Without a table: the work that does not fit the present uptime needs a maintenance for
  /// each further uptime that it starts.
  STAGEWISE_HD std::int64_t time_for(int machine, Word set, std::int64_t work, std::int64_t used,
                                     std::int64_t least_tail) const {
    const std::int64_t excess = used + work - uptime[machine];
    const std::int64_t simple =
        work + least_tail +
        (excess > 0 ? divide_up(excess, uptime[machine]) * downtime[machine] : 0);
    if (table_start[machine] < 0) return simple;
    return std::max<std::int64_t>(
        simple, table[table_start[machine] + set * ((uptime[machine] >> coarse_bits) + 1) +
                      (used >> coarse_bits)]);
  }
};

}  // namespace stagewise::detail
