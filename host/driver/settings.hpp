#pragma once

#include "host/driver/formulation.hpp"
#include "host/driver/solution_pool.hpp"
#include "host/driver/statistics.hpp"
#include "host/engine/communicator.hpp"
#include "stagewise/options.hpp"

namespace stagewise::detail {

/// The incumbent's value and the bound at one moment.
struct Milestone {
  double seconds;
  std::optional<std::int64_t> value;
  std::optional<std::int64_t> bound;
};

/// One thing that the strategy chose to do, and what came of it.
struct Decision {
  std::string_view action;
  std::optional<std::int64_t> target;
  std::string formulation;
  std::string engine;
  std::uint64_t labels;
  Work work;
  std::string_view outcome;
  Milestone after;
};

/// The options, and what only the built-in front ends and the tests set. `upper_bound` and progress
/// reports are in the minimised, scaled values.
struct Settings : Options {
  std::optional<Solution> initial;  ///< Must be feasible.
  const Communicator* communicator = nullptr;
  /// Told of what goes wrong without ending the search.
  std::function<void(const std::string&)> warn;
  std::function<void(const Decision&)> log;
  /// Returns why a GPU that `auto` is about to use cannot be trusted, or nothing. Several GPUs may
  /// be checked at once.
  std::function<std::string(int index)> distrust_device;
  std::optional<int> only_device;  ///< The index of the one GPU to use.

  std::size_t most_children = SIZE_MAX;  ///< In one slice.
  std::size_t device_bytes = SIZE_MAX;
  /// Replaces the estimates by which `auto` opens and uses a device.
  std::optional<Work> smallest_device_step;
  /// Replaces the estimate by which a stage, or a dive's stack, is spread over ranks and GPUs.
  std::optional<std::size_t> smallest_spread_stage;
  bool oversubscribe = false;  ///< Start all the threads asked for, even if they cannot all run.
  /// Sees each stage, or slice of one, as it is made.
  std::function<void(const Layout&, int depth, const Stage&)> on_stage;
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
  SearchStatistics statistics;
  std::vector<Milestone> milestones;

  std::optional<std::uint64_t> optima;
  bool optima_complete = false;
  std::vector<Solution> solutions;

  Statistics totals() const {
    const StageCounts total = statistics.total();
    return {total.expanded, total.generated, total.kept, peak_bytes};
  }
};

}  // namespace stagewise::detail
