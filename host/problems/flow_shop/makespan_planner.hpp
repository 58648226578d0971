#pragma once

#include "host/problems/flow_shop/bound/machine_pairs.hpp"
#include "host/problems/flow_shop/formulations/insertion_planner.hpp"

namespace stagewise::detail {

/// The heuristic, the root bound and the two-ended searches of a flow shop whose objective is the
/// makespan or the maximum lateness.
class MakespanPlanner {
 public:
  static bool applies(const ShopTerms& terms);

  /// The terms and the precedences must outlive the planner.
  MakespanPlanner(const ShopTerms& terms, const Precedences& precedences)
      : terms_(terms), precedences_(precedences) {}

  std::int64_t root_bound(const Stop& stop) { return pairs(stop).bound(); }
  Solution improve(const Effort& effort) const;
  /// Plans for any mode but the plain one.
  Plan plan(const Request& request);

 private:
  enum class Ends : std::uint8_t { kFront, kBack, kBoth };

  const MachinePairs& pairs(const Stop& stop);
  Formulation by_loads(std::string name, const MachinePairs& root, const Precedences& order,
                       std::int64_t limit, Ends ends) const;
  Formulation by_pairs(const MachinePairs& root, const Precedences& order) const;

  const ShopTerms& terms_;
  const Precedences& precedences_;
  std::optional<MachinePairs> pairs_;
  std::optional<Insertion> insertion_;
};

}  // namespace stagewise::detail
