// Plans the search of `ParallelMachines`. Its solutions have a route for each machine.
#pragma once

#include "host/problems/machines/bound/machine_walks.hpp"

namespace stagewise::detail {

/// Adds the plan's last formulation again, without its filter. Once the limit on a maximum can be
/// met there are usually many ways, and a dive finds one at once.
void add_dive(Plan& plan);

class ParallelPlanner {
 public:
  /// Precedences are for one machine only.
  ParallelPlanner(const ShopTerms& terms, const Precedences& precedences);

  Work first_run_work() const {
    return std::min(Work{terms_.jobs} * terms_.jobs * 8000, 500 * kMillionUnits);
  }
  std::int64_t first_bound() const;
  Plan plan(const Request& request);

 private:
  bool are_alike() const { return std::ranges::max(kind_) == 0; }
  Numbers latest_ends(const Request& request) const;
  void tighten(const Request& request, const Numbers& latest, Plan& plan);
  template <class Value>
  Formulation formulate(Mode mode, const Numbers& latest, std::int64_t root_bound) const;

  const ShopTerms& terms_;
  const Precedences& precedences_;
  Sequence kind_;  ///< Each machine's kind, numbered as they first occur.
  std::unique_ptr<MachineWalks> walks_;
};

}  // namespace stagewise::detail
