#pragma once

#include "host/problems/machines/shop_data.hpp"
#include "kernels/models/machines/remainder.hpp"

namespace stagewise::detail {

/// One machine's jobs, with what is known about the solutions that matter. At most `kMaxItems`
/// jobs.
struct MachineTerms : ShopTerms {
  MachineTerms(const ShopTerms& terms, const Precedences& pairs);

  const Numbers& duration() const { return times.cells; }

  static bool has_dominance_rules(const ShopTerms& terms);

  /// Adds precedences that some optimum respects, all at once, if `has_dominance_rules`.
  void add_dominant_precedences(const Stop& stop);

  /// Makes each job's latest end leave room for its successors.
  void propagate_deadlines();

  /// For an objective that is a maximum: confines each job to where it costs at most `limit`, and
  /// narrows those windows by edge finding. Returns false if the limit is refuted.
  bool confine(std::int64_t limit, const Stop& stop);

  PartialOrder given;  ///< The user's precedences.
  PartialOrder order;  ///< The user's precedences and the derived ones.
  Numbers latest;
};

/// The kernel's view of the jobs. `latest` is the latest end of each.
template <class Value>
MachineJobs<Value> machine_jobs(const ShopTerms& terms, const Numbers& latest, TableStore& tables) {
  return {terms.jobs,
          terms.costs<Value>(tables),
          tables.keep_as<Value>(terms.times.cells),
          tables.keep_as<Value>(terms.release),
          tables.keep_as<Value>(latest),
          tables.keep(sorted_by(terms.jobs, [&](int job) { return terms.release[job]; })),
          tables.keep(smith_order(terms.times.cells, terms.weight)),
          {}};
}

}  // namespace stagewise::detail
