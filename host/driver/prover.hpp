// The proof for one problem, an action at a time: the heuristic's first run, a plan, a turn of a
// race. So it can take turns with the proof for a relaxation.
#pragma once

#include "host/driver/race.hpp"

namespace stagewise::detail {

class RelaxedProof;

class Prover {
 public:
  /// It works on the problem's rescaling, if there is one. The arguments must outlive it.
  Prover(Searchable& given, const Settings& settings, Hardware& hardware);
  Prover(const Prover&) = delete;
  Prover& operator=(const Prover&) = delete;
  ~Prover();

  /// Heuristics may assume that an instance has passed this.
  void look_for_infeasibility();

  /// Looks for evident infeasibility, and gives the heuristic its first run.
  void start();

  /// Whether `step` has anything left to do.
  bool is_busy() const { return !started_ || race_ || (!ended_ && !incumbent.reached_goal()); }

  bool is_racing() const { return race_.has_value(); }

  /// Takes the next action. A method that cannot pause gives up after `allowance`.
  void step(Work allowance = kInfinity);

  /// Forgets the searches under way, after a device's fault.
  void drop_searches();

  bool halted();

  /// What this proof and those for its relaxations have done.
  SearchStatistics statistics() const;
  Work effort() const { return statistics().effort(); }

 private:
  std::unique_ptr<Searchable> rescaled_;

 public:
  Searchable& problem;
  Incumbent incumbent;
  Planner planner;
  PrimalHeuristics heuristics;
  const Mode mode;
  StoppedBy cause = StoppedBy::kNothing;
  std::string reason;  ///< Why there is no solution, or no proof.
  bool saved_on_stop = false;
  bool shares_time = false;  ///< A step is one turn of a race, not all of it.

 private:
  void try_direct_method(const DirectMethod& method, Work allowance);
  void plan_target();
  void take_turn();
  void give_up_proof();
  void settle_target(Work work);
  void improve_without_proof();

  const Settings& settings_;
  Hardware& hardware_;
  std::optional<DirectMethod> direct_method_;
  std::unique_ptr<RelaxedProof> relaxed_;
  bool looked_for_infeasibility_ = false;
  bool started_ = false;
  bool ended_ = false;
  int runs_without_proof_ = -1;  ///< Negative unless the instance is too large to search.

  TargetSchedule schedule_;
  Target target_{};
  std::int64_t bound_before_ = 0;
  std::uint64_t expanded_before_ = 0;
  Plan plan_;
  std::string leader_;
  std::optional<Race> race_;
};

/// Whether the settings ask for a beam in place of a proof.
bool wants_beam(const Settings& settings);

/// Whether they ask for what only a search of the whole problem, stage by stage, can give.
bool needs_whole_search(const Settings& settings);

}  // namespace stagewise::detail
