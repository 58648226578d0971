// A saved search. docs/gpus-and-clusters.md describes the file; a change to any `fields` below, or
// of what they contain, needs a new format number and a reader for the old one.
#pragma once

#include "host/driver/frontier.hpp"
#include "host/driver/searchable.hpp"
#include "host/driver/statistics.hpp"
#include "host/driver/target_schedule.hpp"
#include "host/support/files.hpp"

namespace stagewise::detail {

inline constexpr int kCheckpointFormat = 2;

/// The proof's latest search for a target.
struct Attempt {
  Target target{0, 0, 0, 0, false};
  std::int64_t first_bound = -kInfinity;  ///< When it began.
  Work time = 0;
  Work work = 0;
  Work longest_step = kInfinity;  ///< It is lowered after a run that was too short for one stage.

  static void fields(auto& self, auto& archive) {
    archive(self.target, self.first_bound, self.time, self.work, self.longest_step);
  }
};

/// Where the proof stands in its schedule, so that a resumed solve goes on as the first would have.
struct Course {
  Work clock = 0;
  Work last_gain = 0;
  /// The most effort that a plan was asked for with, and the most that one run's plans have cost.
  Work effort = 0;
  Work root_work = 0;
  TargetSchedule schedule;
  Attempt attempt;

  static void fields(auto& self, auto& archive) {
    archive(self.clock, self.last_gain, self.effort, self.root_work, self.schedule, self.attempt);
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
  std::vector<Frontier> open;
  std::uint64_t optima = 0;
  std::vector<Found> solutions;

  Course course;  ///< It follows the `fields`, which are all of format 1.

  static void fields(auto& self, auto& archive) {
    archive(self.fingerprint, self.best, self.bound, self.statistics, self.formulation, self.mode,
            self.limit, self.open, self.optima, self.solutions);
  }
};

std::uint64_t fingerprint_of(std::string_view bytes);
bool is_first_format(std::string_view bytes);

std::string encode_checkpoint(const Checkpoint& checkpoint);

/// Throws `InputError` with the cause.
Checkpoint decode_checkpoint(std::string_view bytes);

/// The file that holds a folder's checkpoint.
std::string checkpoint_path(const std::string& folder);

struct Fingerprint {
  std::uint64_t whole = 0;
  std::uint64_t former =
      whole;  ///< Without the further identity. It is accepted, and never written.
};

Fingerprint fingerprint_of(const Searchable& problem);

/// Throws `InputError` if it is missing, damaged or belongs to another instance.
Checkpoint read_checkpoint(const std::string& folder, Fingerprint fingerprint);

/// Makes the folder ready to be written to. Refuses one whose checkpoint could not be resumed here.
/// No other solve can save there while the lock lasts.
std::unique_ptr<FolderLock> prepare_checkpoint_folder(const std::string& folder,
                                                      Fingerprint fingerprint);

}  // namespace stagewise::detail
