// The searches for one target. The leading formulation does most of the work, and each of its
// rivals is a task with a share of that: an equal one at first if the target asks for a probe, and
// a small one of what the leader needs beyond its estimate.
#pragma once

#include "host/portfolio/portfolio.hpp"

namespace stagewise::detail {

class Race {
 public:
  /// The portfolio's search leads, in the slices of `proof`, and its course has the attempt.
  Race(std::shared_ptr<Portfolio> portfolio, const Task& proof);
  Race(const Race&) = delete;
  Race& operator=(const Race&) = delete;
  ~Race();

  const std::shared_ptr<Search>& leader() const { return searches_.front(); }
  const Target& target() const { return attempt_.target; }
  std::int64_t first_bound() const { return attempt_.first_bound; }

  /// Enters those formulations of a plan for its target that are not in it yet.
  void add_rivals(const Plan& plan);
  /// Whether rivals have any share by now.
  bool wants_rivals() const { return rivals_work() > 0; }

  /// The leader's, with those of the runs before.
  Work time() const { return attempt_.time + leader()->time(); }
  Work work() const { return attempt_.work + leader()->statistics().work; }
  /// Whether the target should be given up, rather than have this much more work.
  bool is_overdue(Work coming) const;

  /// From now on the leader is a task of its own, with a small share.
  void demote_leader();

  void lower_limits(std::int64_t limit);

  /// The search that has finished, if one has.
  const Search* winner() const;

  /// A line for each search that has run. `stopped` says that a limit has ended the race.
  void log(bool stopped) const;

 private:
  class Rival;

  /// The work up to which the leader is on schedule, and what each rival may have done by now.
  Work schedule() const;
  Work rivals_work() const;

  std::shared_ptr<Portfolio> portfolio_;
  const Task& proof_;
  const Attempt attempt_;  ///< When the race began in this run.
  std::vector<std::shared_ptr<Search>> searches_;
};

}  // namespace stagewise::detail
