#pragma once

#include "host/engine/communicator.hpp"
#include "host/search/gpu.hpp"
#include "host/search/solution_pool.hpp"
#include "host/search/statistics.hpp"
#include "host/support/timeline.hpp"
#include "stagewise/options.hpp"

namespace stagewise::detail {

/// The incumbent's value and the bound at one moment.
struct Milestone {
  double seconds;
  std::optional<std::int64_t> value;
  std::optional<std::int64_t> bound;
};

/// One thing that a task has done, and what came of it.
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

struct Outcome;

/// The options, and what only the built-in front ends and the tests set. `upper_bound` and progress
/// reports are in the minimised, scaled values.
struct Settings : Options {
  std::optional<Solution> initial;  ///< Must be feasible.
  const Communicator* communicator = nullptr;
  /// Told of what goes wrong without ending the search. Like the next two and `progress`, it is
  /// called on the thread that called the solve.
  std::function<void(const std::string&)> warn;
  std::function<void(const Decision&)> log;
  /// Given the best solution and bound after an error, which the solve then throws.
  std::function<void(const Outcome&)> salvage;
  Timeline* timeline = nullptr;  ///< Without one, the solve keeps and writes its own for `trace`.
  /// Returns why a GPU that `auto` is about to use cannot be trusted, or nothing. Several GPUs may
  /// be checked at once.
  std::function<std::string(int index)> distrust_device;
  std::optional<int> only_device;  ///< The index of the one GPU to use.

  std::size_t most_children = SIZE_MAX;  ///< In one slice.
  std::size_t device_bytes = SIZE_MAX;
  std::vector<std::shared_ptr<Gpu>> stand_ins;  ///< In place of the machine's GPUs.
  Stop::Clock clock;
  bool eager = false;      ///< Start all threads and GPUs before the first slice.
  bool gpu_alone = false;  ///< Under `auto`, keep searches off the CPU while there is a GPU.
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
  std::vector<std::string> notes;
  std::string engine = "cpu";
  double seconds = 0;
  Work work = 0;  ///< Of this run alone.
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
