#pragma once

#include "host/portfolio/checkpoint.hpp"
#include "host/portfolio/searchable.hpp"
#include "host/search/search.hpp"

namespace stagewise::detail {

/// The best solution of a solve, with the proven bound and the time spent on both. No solution
/// enters without passing the checker, and `conclude` is the one place that says `optimal`.
/// Progress reports, the log and checkpoints are made from it. Those and the settings are in the
/// given units, and all else in the problem's own.
class Incumbent {
 public:
  /// Takes in the initial solution and the checkpoint that the settings name.
  Incumbent(const Searchable& problem, const Settings& settings, Hardware& hardware);

  /// The best solution seen, even if the user's upper bound excludes it.
  const Found* best() const { return best_ ? &*best_ : nullptr; }
  std::int64_t bound() const { return bound_; }

  /// The largest value that would be an improvement.
  std::int64_t limit() const;

  /// The largest value that must be ruled out to reach the requested gap.
  std::int64_t goal() const;

  bool reached_goal() const { return bound_ > goal(); }
  bool proved_optimal() const { return has_solution() && bound_ > limit(); }
  const SearchStatistics& statistics() const { return statistics_; }

  /// The time that this problem has had, with that of the runs before.
  Work clock() const;
  /// From now on it has this part of the solve's time.
  void set_part_of_time(double part);
  double part_of_time() const { return part_of_time_; }

  /// The value of a solution that the solve has found. Any thread may ask.
  std::int64_t check(const Solution& solution) const;

  /// Returns whether the solution is the best so far. It must be worth `claimed` or less.
  bool offer(const Solution& solution, std::int64_t claimed = kInfinity);

  /// Records that no solution of at most `limit` lies below `bound`. Throws `std::logic_error` if
  /// the best solution does.
  void raise_bound(std::int64_t bound, std::int64_t limit);

  void forget_bound() { bound_ = -kInfinity; }

  /// No value above this matters from now on.
  void allow_at_most(std::int64_t value) { allowed_ = std::min(allowed_, value); }

  /// Checks a bound that should hold for every solution against the best one, now and later.
  void cross_check(std::int64_t root_bound);

  void spend(const SearchStatistics& done) { statistics_.add(done); }

  /// Takes a search's new solutions, bound and counts, and gives it the limit. Of a count of optima
  /// it takes only the counts.
  void take_from(Search& search);

  /// Saves, with the labels of `search` if there is one.
  void save(Slot& slot, Search* search, Mode mode);
  bool is_due_to_save() const;

  /// The resumed checkpoint, while it has a search of this mode that has not been taken up.
  Checkpoint* saved_search(Mode mode);
  void forget_saved_search() { saved_.reset(); }
  /// After a search is lost, reads this run's last checkpoint back.
  void recall_saved_search();

  void report_progress() { report(false); }

  /// Tells the settings' log, if there is one. `done` is what the action took.
  void log(std::string_view action, std::optional<std::int64_t> target, std::string formulation,
           const SearchStatistics& done, std::string_view outcome) const;

  Outcome conclude(StoppedBy cause) const;

  Course course;  ///< Saved in each checkpoint.

 private:
  bool has_solution() const { return best_ && best_->value <= allowed_; }
  Milestone milestone() const;
  void report(bool improved);
  void open_checkpoints();
  void adopt(Checkpoint saved);

  const Searchable& problem_;
  Hardware& hardware_;
  const Settings& settings_;
  Units units_;
  std::int64_t allowed_;
  std::int64_t ceiling_;
  std::optional<Found> best_;
  std::int64_t bound_ = -kInfinity;
  std::int64_t root_bound_ = -kInfinity;
  SearchStatistics statistics_;
  Work clock_set_at_ = 0;
  double part_of_time_ = 1;
  std::vector<Milestone> milestones_;
  std::optional<Checkpoint> saved_;
  std::unique_ptr<FolderLock> folder_lock_;
  std::uint64_t fingerprint_ = 0;
  std::vector<std::string> notes_;
  Progress progress_;
  double last_save_ = 0;
};

}  // namespace stagewise::detail
