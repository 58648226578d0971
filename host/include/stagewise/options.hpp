// How to solve, and what comes back. Part of the public API.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>

namespace stagewise {

enum class EngineChoice : std::uint8_t { kAuto, kCpu, kCuda };
enum class Status : std::uint8_t { kOptimal, kFeasible, kInfeasible, kUnknown };
enum class StoppedBy : std::uint8_t {
  kNothing,
  kTime,
  kMemory,
  kGap,
  kBeam,
  kInterrupt,
  kDevice,
  kWork,
  kError
};

struct Progress {
  double seconds = 0;
  int stage = 0;
  std::size_t labels = 0;  ///< In that stage, or in the slice of it that is being searched.
  std::size_t bytes = 0;   ///< Host memory that labels hold now.
  std::optional<std::int64_t> value;
  std::optional<std::int64_t> bound;
};

struct Options {
  EngineChoice engine = EngineChoice::kAuto;
  int threads = 0;                   ///< At most; zero for every core.
  std::optional<double> time_limit;  ///< In seconds.
  std::size_t memory_limit = 0;      ///< In bytes; zero for most of what is free.
  double gap = 0;                    ///< Stop once |value - bound| <= gap * |value|.
  /// Only solutions at least this good count.
  std::optional<std::int64_t> upper_bound;
  std::size_t beam = 0;  ///< Most labels in a stage; zero for an exact search.
  int expansions = 0;    ///< Most children of a label; zero for all.
  bool plain = false;    ///< Dominance alone: no heuristic and no bound.
  bool all_optima = false;
  std::size_t max_solutions = 100;
  std::string checkpoint;        ///< A folder to save the search in.
  double checkpoint_every = 60;  ///< In seconds.
  std::string resume;            ///< A folder to continue from.
  /// The search returns soon after this becomes true.
  const std::atomic<bool>* interrupt = nullptr;
  /// Called on the thread that calls `solve`: after each improvement, and a few times a second.
  std::function<void(const Progress&)> progress;
  std::optional<std::int64_t> work_limit;  ///< In work units, which are counted and never timed.
  std::uint64_t seed = 0;                  ///< Of the heuristics.
  std::string trace;  ///< A file for a timeline of each thread and GPU, which Perfetto opens.
};

struct Statistics {
  std::uint64_t expanded = 0;   ///< Labels that were asked for their moves.
  std::uint64_t generated = 0;  ///< Children that passed the cheap bound.
  std::uint64_t kept = 0;       ///< Children that passed the filter and the costly bound.
  std::size_t peak_bytes = 0;
};

/// What `solve` throws after an internal error, with the best solution and bound up to then.
template <class Partial>
struct Failure : std::logic_error {
  Failure(const char* message, Partial partial)
      : std::logic_error(message), result(std::move(partial)) {}

  Partial result;
};

}  // namespace stagewise
