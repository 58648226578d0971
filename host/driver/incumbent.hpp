#pragma once

#include "host/driver/checkpoint.hpp"
#include "host/driver/search.hpp"
#include "host/driver/searchable.hpp"

namespace stagewise::detail {

/// The best solution of a solve, with the proven bound and the work spent on both. No solution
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
  Work work() const { return statistics_.work; }
  std::uint64_t expanded() const { return statistics_.total().expanded; }

  /// The time taken, in work units of the host's threads. Heuristics and root preparation get
  /// shares of this: shares of a fast device's work would keep it waiting for them.
  Work effort() const { return statistics_.effort(); }
  Work effort_at_last_gain() const { return effort_at_last_gain_; }

  /// Returns whether the solution is the best so far. It must be worth `claimed` or less.
  bool offer(const Solution& solution, std::int64_t claimed = kInfinity);

  /// Records that no solution of at most `limit` lies below `bound`. Throws `std::logic_error` if
  /// the best solution does.
  void raise_bound(std::int64_t bound, std::int64_t limit);

  /// No value above this matters from now on.
  void allow_at_most(std::int64_t value) { allowed_ = std::min(allowed_, value); }

  /// Checks a bound that should hold for every solution against the best one, now and later.
  void cross_check(std::int64_t root_bound);

  void spend(const SearchStatistics& done) { statistics_.add(done); }

  /// Runs a search for one turn, and records only its work.
  SearchStatistics take_turn(Search& search, Work quota,
                             const std::function<void()>& meanwhile = {});

  /// Runs a search for one turn, and records its solutions and its bound. Returns what it did. If
  /// its device failed, this throws `DeviceFault` after recording the solutions. With `meanwhile`,
  /// the search runs on another thread while this one calls that.
  SearchStatistics advance(Search& search, Work quota, const std::function<void()>& meanwhile = {});

  /// Saves if the time has come, or if `now`. `search` is the exact search under way, if any.
  void save(const Search* search, Mode mode, bool now = false);

  /// Hands over the resumed checkpoint, if it has a search of this mode under way. Later calls get
  /// nothing.
  std::optional<Checkpoint> take_saved_search(Mode mode);
  /// For a search that was taken but stopped before it could go on, so that it is saved again.
  void return_saved_search(std::optional<Checkpoint> saved) {
    if (saved) saved_ = std::move(saved);
  }

  /// After a device's fault, reads this run's last checkpoint back for `take_saved_search`.
  void recall_saved_search();

  void report_progress() { report(nullptr, false); }

  /// Tells the settings' log, if there is one. `done` is what the action took.
  void log(std::string_view action, std::optional<std::int64_t> target, std::string formulation,
           const SearchStatistics& done, std::string_view outcome) const;

  Outcome conclude(StoppedBy cause) const;

 private:
  bool has_solution() const { return best_ && best_->value <= allowed_; }
  Milestone milestone() const;
  void report(const Search* search, bool improved);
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
  Work effort_at_last_gain_ = 0;
  std::vector<Milestone> milestones_;
  std::optional<Checkpoint> saved_;
  std::unique_ptr<FolderLock> folder_lock_;
  Fingerprint fingerprint_;
  Progress progress_;
  double last_save_ = 0;
};

}  // namespace stagewise::detail
