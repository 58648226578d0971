#pragma once

#include "host/problems/routing/heuristic/route_tester.hpp"

namespace stagewise::detail {

/// The routes under the heuristic. Changes can be undone back to the last `commit`.
class WorkingFleet {
 public:
  /// The fleet takes its work from `work`. Both arguments must outlive it.
  WorkingFleet(const FleetTerms& terms, Work& work);

  const std::vector<WorkingRoute>& routes() const { return routes_; }
  /// Negative for a customer on no route.
  int route_of(int customer) const { return route_of_[customer]; }
  std::int64_t cost() const { return cost_; }
  int used(int type) const { return used_[type]; }
  int used() const { return std::accumulate(used_.begin(), used_.end(), 0); }
  bool has_spare(int type) const { return used_[type] < terms_.vehicles[type].count; }
  /// The routes that have changed since the last `commit`.
  std::span<const int> changed() const { return changed_; }

  /// A forbidden arc is so dear that a route only passes through having one.
  std::int64_t arc(int from, int to) const {
    if (to < 0) return 0;
    return terms_.arcs.has(from, to) ? terms_.cost(from, to) : breach_;
  }
  /// The time along an arc, with the service at its tail.
  std::int64_t step(int from, int to) const {
    return terms_.sites[from].service + (to < 0 ? 0 : terms_.time(from, to));
  }
  std::int64_t cost_of(int type, std::span<const int> stops) const;

  int empty_route();
  /// The stops must not lie in the route itself. Trips without a customer are dropped.
  void assign(int index, int type, std::span<const int> stops);
  bool passes(int index, int type, std::span<const int> stops);
  /// Whether a route's slots show all that can be wrong with it.
  bool slots_decide() const { return slots_decide_; }
  bool is_feasible(int index);

  void commit() { changed_.clear(); }
  void undo();

  /// Every route must end by `deadline` from now on.
  void set_deadline(std::int64_t deadline);
  void load(const Solution& solution);
  /// Nothing if a route breaks a rule. The value has no prizes.
  std::optional<Found> solution();

 private:
  void refresh(int index);
  void count(int index, int sign);

  const FleetTerms& terms_;
  Work& work_;
  std::vector<WorkingRoute> routes_;
  RouteTester tester_;
  Sequence route_of_;
  Sequence used_;
  std::int64_t cost_ = 0;
  std::int64_t breach_;
  std::int64_t deadline_ = kInfinity;
  bool slots_decide_;
  Sequence changed_;
  std::vector<WorkingRoute> saved_;  ///< The old form of each of `changed_`, then spares.
};

}  // namespace stagewise::detail
