#pragma once

#include "host/driver/tally.hpp"
#include "host/engine/cluster.hpp"
#include "stagewise/options.hpp"

namespace stagewise::detail {

/// The options, and what only the built-in front ends and the tests set. `upper_bound` and progress
/// reports are in the minimised, scaled values.
struct Settings : Options {
  std::optional<Solution> initial;  ///< Must be feasible.
  const Cluster* cluster = nullptr;
  /// Told of what goes wrong without ending the search.
  std::function<void(const std::string&)> warn;
  /// Returns why a GPU that `auto` is about to use cannot be trusted, or nothing.
  std::function<std::string()> distrust_device;

  std::size_t most_children = SIZE_MAX;  ///< In one slice.
  std::size_t device_bytes = SIZE_MAX;
  /// Replaces the estimates by which `auto` opens and uses a device.
  std::optional<Work> smallest_device_step;
  /// Sees each stage, or slice of one, as it is made.
  std::function<void(const Layout&, int depth, const Stage&)> on_stage;
};

struct Milestone {
  double seconds;
  std::optional<std::int64_t> value;
  std::optional<std::int64_t> bound;
};

struct Outcome {
  Status status = Status::kUnknown;
  StoppedBy stopped_by = StoppedBy::kNothing;
  std::optional<Found> best;
  std::optional<std::int64_t> bound;
  std::string reason;  ///< Why there is no solution, or no proof.
  std::string engine = "cpu";
  double seconds = 0;
  std::size_t peak_bytes = 0;
  Tally tally;
  std::vector<Milestone> milestones;

  std::optional<std::uint64_t> optima;
  bool optima_complete = false;
  std::vector<Solution> solutions;

  Statistics statistics() const {
    const StageCounts total = tally.total();
    return {total.expanded, total.generated, total.kept, peak_bytes};
  }
};

}  // namespace stagewise::detail
