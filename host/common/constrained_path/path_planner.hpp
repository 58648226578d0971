#pragma once

#include "host/common/constrained_path/tracking.hpp"
#include "host/common/multipliers.hpp"

namespace stagewise::detail {

/// Plans the search of `ConstrainedPath`, in both directions, under a Lagrangian walk bound.
class PathPlanner {
 public:
  /// Solutions list the first `listed` nodes of a path.
  PathPlanner(Network network, bool makespan, int listed);

  Plan plan(const Request& request);

 private:
  Work raise_multipliers(std::int64_t target, Work effort, const Stop& stop);
  Formulation formulate(const Network& network, bool backward, const PathBound& bound) const;

  Network network_;
  bool makespan_;
  int listed_;
  int unit_bits_ = -1;            ///< Negative if there is no walk bound.
  std::vector<WalkTable> walks_;  ///< Forward, then backward once that is needed.
  std::optional<WalkTable>
      rough_walks_;  ///< Brings the multipliers close for a fraction of the work.
  std::optional<Multipliers> multipliers_;
  std::optional<Tracking> tracking_;
};

}  // namespace stagewise::detail
