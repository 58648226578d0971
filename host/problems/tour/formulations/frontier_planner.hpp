#pragma once

#include "host/problems/tour/bound/tour_program.hpp"
#include "host/problems/tour/formulations/frontier_formulation.hpp"
#include "host/problems/tour/formulations/order_race.hpp"

namespace stagewise::detail {

/// Plans the frontier recurrence: it shares the work between cuts and search, and chooses the order
/// of the nodes. Its solutions are cycles of cities, and `offset` is added to their lengths.
class FrontierPlanner {
 public:
  /// Whether a formulation of this name is a frontier recurrence.
  static bool names(std::string_view formulation);
  /// Whether the linear programme is worth starting, in this much memory.
  static bool suits(const TourGraph& graph, std::size_t memory);
  /// `Plan::obstacle` for an instance on which the linear programme is not started.
  static std::string too_large(int cities);

  /// `near` is as for `TourProgram`.
  FrontierPlanner(const TourGraph& graph, const std::vector<NodePair>& near, std::int64_t offset,
                  const Stop& stop);

  Plan plan(const Request& asked);
  const TourProgram& program() const { return program_; }

 private:
  /// All that it takes to make a formulation again. Its name spells this out, for a checkpoint.
  struct Recipe {
    int steps = 0;  ///< Of the linear programme.
    std::int64_t limit = 0;
    int order = 0;  ///< Twice the seed, and one more for the reverse.

    static std::optional<Recipe> from(std::string_view name);
    bool operator==(const Recipe&) const = default;
  };
  struct Made {
    Recipe recipe;
    FrontierFormulation result;
    Work work = 0;  ///< What another order and its reverse would take to make.
  };

  bool can_step(const HostContext& host) const;
  bool wants_cuts(const Request& request, Work work) const;
  ReducedGraph reduce(std::int64_t limit, const Stop& stop, Plan& plan) const;
  std::optional<Made> make(const ReducedGraph& graph, Recipe recipe, Sequence order) const;
  std::optional<Made> make(const ReducedGraph& graph, Recipe recipe, Plan& plan) const;
  std::optional<Made> race(std::int64_t limit, const Request& request, Plan& plan) const;
  std::int64_t next_limit(double growth, const Request& request, const Plan& plan) const;
  Rehearsal try_own_limit(const Made& made, Work allowance, const HostContext& host,
                          Plan& plan) const;
  std::optional<Made> deepen(const Request& request, Plan& plan);
  std::optional<Made> formulate(const Request& request, const std::optional<Recipe>& named,
                                Plan& plan);

  const TourGraph& graph_;
  std::int64_t offset_;
  TourProgram program_;
  Work program_work_ = 0;
  bool needs_races_ = false;  ///< A search in the first order at hand has proved costly.
  std::optional<Made> wide_;  ///< The last formulation made for a beam.
};

}  // namespace stagewise::detail
