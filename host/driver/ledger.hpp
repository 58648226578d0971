#pragma once

#include "host/driver/checkpoint.hpp"
#include "host/driver/search.hpp"
#include "host/driver/searchable.hpp"

namespace stagewise::detail {

/// What one solve has established: the best solution and the proven bound. Nothing enters without
/// passing the checker, and only the ledger says `optimal`. It also reports progress and saves.
class Ledger {
 public:
  /// Takes in the initial solution and the checkpoint that the settings name.
  Ledger(const Searchable& problem, Hardware& hardware);

  /// The best solution seen, even if the user's upper bound excludes it.
  const Found* best() const { return best_ ? &*best_ : nullptr; }
  std::int64_t bound() const { return bound_; }

  /// The largest value that would be an improvement.
  std::int64_t limit() const;

  /// The largest value that must be ruled out to reach the requested gap.
  std::int64_t goal() const;

  bool reached_goal() const { return bound_ > goal(); }
  bool proved_optimal() const { return has_solution() && bound_ > limit(); }
  Work work() const { return tally_.work; }
  std::uint64_t expanded() const { return tally_.total().expanded; }

  /// What the shares of the host's other work are reckoned from: the time taken, as the work that
  /// the host's threads do in it. Shares of a device's work would leave the device waiting.
  Work effort() const { return tally_.effort(); }

  /// Returns whether the solution is the best so far. It must be worth `claimed` or less.
  bool offer(const Solution& solution, std::int64_t claimed = kInfinity);

  /// Records that no solution of at most `limit` lies below `bound`.
  void raise_bound(std::int64_t bound, std::int64_t limit);

  void spend(Work work) { tally_.work += work; }

  /// Runs a search for one turn, and takes in what it finds and proves. Returns what it did, or
  /// throws `DeviceFault` after taking in what came before the fault. With `meanwhile`, the search
  /// runs on a thread of its own while this one calls that, and is taken in afterwards.
  Tally advance(Search& search, Work quota, const std::function<void()>& meanwhile = {});

  /// Saves if the time has come, or if `now`. `search` is the exact search under way, if any.
  void save(const Search* search, Mode mode, bool now = false);

  /// The search that the checkpoint had under way, once, if it was of this mode.
  std::optional<Checkpoint> take_saved_search(Mode mode);

  /// After a search has been lost, makes the last one saved the checkpoint's search again.
  void recall_saved_search();

  Outcome conclude(StoppedBy cause) const;

 private:
  bool has_solution() const { return best_ && best_->value <= allowed_; }
  Milestone milestone() const;
  void report(const Search* search, bool improved);
  void open_checkpoints();

  const Searchable& problem_;
  Hardware& hardware_;
  const Settings& settings_;
  std::int64_t allowed_;
  std::int64_t ceiling_;
  std::optional<Found> best_;
  std::int64_t bound_ = -kInfinity;
  Tally tally_;
  std::vector<Milestone> milestones_;
  std::optional<Checkpoint> saved_;
  std::uint64_t fingerprint_ = 0;
  Progress progress_;
  double last_save_ = 0;
};

}  // namespace stagewise::detail
