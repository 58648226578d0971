// A saved search. docs/reference/checkpoints.md describes the file; a change to any `fields` below,
// or of what they contain, needs a new format number and a reader for the old one.
#pragma once

#include "host/portfolio/searchable.hpp"
#include "host/portfolio/target_schedule.hpp"
#include "host/search/open_labels.hpp"
#include "host/search/statistics.hpp"
#include "host/support/files.hpp"

namespace stagewise::detail {

inline constexpr int kCheckpointFormat = 2;

/// The proof's latest search for a target.
struct Attempt {
  Target target{0, 0, 0, 0, false};
  std::int64_t first_bound = -kInfinity;  ///< When it began.
  Work time = 0;
  Work work = 0;
  Work longest_step = kInfinity;  ///< Lowered after a run that was too short for one stage.

  static void fields(auto& self, auto& archive) {
    archive(self.target, self.first_bound, self.time, self.work, self.longest_step);
  }
};

/// Where the proof stands in its schedule, so that a resumed solve goes on as the first would have.
struct Course {
  Work clock = 0;
  Work last_gain = 0;
  /// The largest budget that a plan was asked for with, and the most that one run's plans have
  /// cost.
  Work budget = 0;
  Work root_work = 0;
  TargetSchedule schedule;
  Attempt attempt;

  static void fields(auto& self, auto& archive) {
    archive(self.clock, self.last_gain, self.budget, self.root_work, self.schedule, self.attempt);
  }
};

struct Checkpoint {
  std::uint64_t fingerprint = 0;  ///< Of the instance and the objective.
  std::vector<Found> best;        ///< The best solution, if there is one.
  std::int64_t bound = -kInfinity;
  SearchStatistics statistics;

  /// The search under way, if `formulation` is not empty.
  std::string formulation;
  int mode = 0;
  std::int64_t limit = 0;
  std::vector<OpenLabels> open;
  std::uint64_t optima = 0;
  std::vector<Found> solutions;

  Course course;  ///< Stored after the `fields`. Format 1 lacks it.

  static void fields(auto& self, auto& archive) {
    archive(self.fingerprint, self.best, self.bound, self.statistics, self.formulation, self.mode,
            self.limit, self.open, self.optima, self.solutions);
  }
};

std::uint64_t fingerprint_of(std::string_view bytes);
std::uint64_t fingerprint_of(const Searchable& problem);

std::string encode_checkpoint(const Checkpoint& checkpoint);

/// Throws `InputError` with the cause.
Checkpoint decode_checkpoint(std::string_view bytes);

/// The file that holds a folder's checkpoint.
std::string checkpoint_path(const std::string& folder);

/// Throws `InputError` if it is missing, damaged or belongs to another instance. One of format 1
/// whose fingerprint is not the problem's keeps that fingerprint, and nothing but its solution.
Checkpoint read_checkpoint(const std::string& folder, const Searchable& problem,
                           std::uint64_t fingerprint);

/// Makes the folder ready to be written to. Refuses one whose checkpoint has another fingerprint,
/// unless that is the one in `resumed`, which is then copied first. No other solve can save there
/// while the lock lasts.
std::unique_ptr<FolderLock> prepare_checkpoint_folder(const std::string& folder,
                                                      std::uint64_t fingerprint,
                                                      const std::string& resumed);

}  // namespace stagewise::detail
