// Chooses the targets of the proof.
//
// The work of a stage-wise search grows steeply with its limit, so a loose upper bound is costly
// and a low target is cheap to refute. After one short try at the goal, targets therefore rise from
// the lower bound, each costing a few times the last, until the goal is in reach. Each refuted
// target is a new lower bound. A target that is not refuted in time leaves the bound where it was,
// so under a limit the last ones are sized to the time left.
#pragma once

#include "host/search/work.hpp"
#include "host/support/lists.hpp"

namespace stagewise::detail {

/// One question of the proof: is there a solution of at most `limit`?
struct Target {
  std::int64_t limit;
  /// The target is given up after this much time, and then this much work.
  Work grace;
  Work allowance;
  Work expected;  ///< Zero if there is no estimate.
  bool probe;     ///< Try every formulation on it, to find the fastest.
  /// Whether the goal is expected to take many times the work so far, or nothing is known of it.
  bool goal_is_far = false;

  static void fields(auto& self, auto& archive) {
    archive(self.limit, self.grace, self.allowance, self.expected, self.probe, self.goal_is_far);
  }
};

/// The time and the hardware that the proof has.
struct Outlook {
  Work spent = 0;
  Work left = kInfinity;
  double speed = 1;  ///< The work that its last search did in a unit of the solve's time.
  bool on_gpu = false;
};

class TargetSchedule {
 public:
  /// `bound` is the least value not ruled out, and `goal` the largest that has to be.
  Target next(std::int64_t bound, std::int64_t goal, const Outlook& outlook);

  /// The target for a limit that a plan chose.
  static Target chosen(std::int64_t limit, bool can_improve, Work spent);

  /// Records that every value from `bound` to `limit` was ruled out, by a search of this much work,
  /// or by the root's bound if that is zero.
  void refuted(std::int64_t bound, std::int64_t limit, Work work);

  void gave_up(std::int64_t bound, std::int64_t limit);

  static void fields(auto& self, auto& archive) {
    archive(self.tried_goal_, self.gave_up_last_, self.first_distance_, self.step_, self.rate_,
            self.last_work_);
  }

 private:
  /// How many values the next target should rule out, of the `distance` that are left.
  double choose_step(double distance, bool on_gpu) const;

  bool tried_goal_ = false;
  bool gave_up_last_ = false;
  double first_distance_ = 0;
  double step_ = 0;  ///< The largest next step; zero before the first.
  double rate_ = 0;  ///< The logarithm of the work grows by this for each unit of the target.
  double last_work_ = 0;
};

}  // namespace stagewise::detail
