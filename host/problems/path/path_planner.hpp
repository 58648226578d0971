#pragma once

#include "host/methods/multipliers.hpp"
#include "host/problems/path/bound/tracking.hpp"

namespace stagewise::detail {

/// Plans the search of `ConstrainedPath`, in both directions, under a Lagrangian walk bound.
class PathPlanner {
 public:
  /// Solutions list the first `listed` nodes of a path.
  /// The network must outlive the planner.
  PathPlanner(const Network& network, bool makespan, int listed, const HostContext& host);

  /// The copies of a network of this size and the tables of its searches, without the walks.
  static std::size_t bytes_for(std::size_t nodes) { return 130 * nodes * nodes; }

  Plan plan(const Request& request);

 private:
  Work raise_multipliers(std::int64_t target, Work budget, const Stop& stop);
  void track(std::int64_t known, const Request& request, Plan& plan);
  Formulation formulate(const Network& network, bool backward, const PathBound& bound) const;

  const Network& network_;
  bool makespan_;
  int listed_;
  int unit_bits_ = 0;
  bool by_position_ = false;  ///< Too many arcs take too little time for the walks to follow it.
  std::vector<WalkTable> walks_;  ///< Forward, then backward once that is needed.
  /// Brings the multipliers close for a fraction of the work.
  std::optional<WalkTable> rough_walks_;
  std::optional<Multipliers> multipliers_;
  std::vector<Sequence> recent_walks_;
  std::optional<Tracking> tracking_;
};

}  // namespace stagewise::detail
