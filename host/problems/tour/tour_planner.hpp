#pragma once

#include "host/problems/tour/formulations/frontier_planner.hpp"
#include "host/problems/tour/formulations/tree_planner.hpp"
#include "host/problems/tour/heuristic/tour_searcher.hpp"
#include "host/problems/tour/twin_cities.hpp"

namespace stagewise::detail {

/// Adds to a plan the formulations, bounds and costs of another one for the same limit.
void add_rivals(Plan& plan, const Plan& rivals, bool in_front = false);

/// Plans the search for the shortest cycle, for every problem that reduces to one, and chooses
/// between the frontier and the path recurrence. Its solutions are cycles, listed from any city;
/// `interpret` turns one into the problem's own solution.
class TourPlanner {
 public:
  using Interpret = std::function<Solution(Sequence cycle)>;

  /// `offset` is added to every cycle's length. If `reversible`, a cycle and its reverse are one
  /// solution when counting optima.
  TourPlanner(Distances distances, std::int64_t offset, bool reversible, Interpret interpret,
              TourRules rules = {});

  /// `incumbent` is a good cycle, or empty.
  Plan plan(const Request& request, const Sequence& incumbent);
  Solution improve(const Sequence& start, Effort effort) const;
  Work first_run_work() const;
  double heuristic_share() const;

 private:
  /// The planner for the instance with its twin cities merged, if it has any.
  TourPlanner* merged() const;
  Plan plan_merged(Request request, const Sequence& incumbent);
  Plan plan_cycles(const Request& request, const Sequence& incumbent);
  Plan plan_frontier(const Request& request, const TourGraph& graph);
  void add_neighbour_bound(int steps, const Stop& stop, Plan& plan);

  Distances distances_;
  std::int64_t offset_;
  Interpret interpret_;
  TourRules rules_;
  Arcs search_arcs_;  ///< The rules' arcs, or fewer that keep an optimum.
  TourGraph graph_;
  /// The graph for counting optima, where `graph_` would miss some optima, or count a cycle and its
  /// reverse as one.
  std::optional<TourGraph> counting_graph_;
  TourSearcher searcher_;
  TreePlanner trees_;
  /// For `graph_` and `counting_graph_`.
  std::array<std::optional<FrontierPlanner>, 2> frontiers_;
  mutable std::once_flag compared_;
  mutable std::optional<TwinCities> twins_;
  mutable std::unique_ptr<TourPlanner> merged_;
  bool trees_have_root_ = false;
  int learnt_steps_ = 0;
  int neighbour_steps_ = 0;
  std::int64_t neighbour_bound_ = -kInfinity;
};

}  // namespace stagewise::detail
