#pragma once

#include "host/driver/guided_beams.hpp"
#include "host/driver/planner.hpp"
#include "host/driver/target_schedule.hpp"

namespace stagewise::detail {

/// Looks for better solutions beside the proof, with the problem's local search and with beams of
/// growing width. Each gets a share of the time, which shrinks while it finds nothing. A problem
/// with a guide also has guided beams. While its proof is far from the goal, they and the local
/// search take most of the time, and divide it by what each has gained of late.
class PrimalHeuristics {
 public:
  PrimalHeuristics(const Searchable& problem, Planner& planner, Incumbent& incumbent,
                   Hardware& hardware);

  /// Runs the local search on every thread and rank. Returns whether it improved.
  /// It starts from the incumbent, unless it is given another solution.
  bool run_local_search(Work work, const Found* start = nullptr);

  /// Runs the beam that the settings ask for. Returns false if it ran out of memory.
  bool run_users_beam(const Formulation& formulation, std::int64_t limit);

  /// What the heuristics that are behind on their shares will do next.
  struct Backlog {
    Work work = 0;
    std::function<void()> run;
  };

  /// The search that they run beside.
  struct Proof {
    const Formulation& leader;
    const Target& target;
    std::int64_t first_bound;  ///< When it began.
    Work coming;               ///< Its next stage, which cannot be left half done.
  };

  bool have_guide() const { return guided_.are_possible() && !hardware_.settings().plain; }

  /// Lets each heuristic that is behind on its share run once.
  void catch_up(const Proof& proof);

  /// Runs the local search until it has had its share.
  void catch_up_local_search();

  /// The same as work for `beside`, to run while a search has the device. The work asks for no
  /// plan and takes none of that search's memory. A beam that is wide enough for the device runs
  /// there at once instead.
  Backlog backlog(const Proof& proof, Hardware& beside);

 private:
  /// One heuristic's share of the time, what it has had, and the size of its next run.
  struct Account {
    double share;
    Work next;
    double least_lead = 0;  ///< Its least share of the heuristics' time while the proof is far.
    Work spent = 0;
    int failures = 0;
    double bonus = 0;   ///< Work that it has earned besides its share.
    double credit = 0;  ///< Its gains, of which the later weigh far more.
    double clock = 0;   ///< Its work while the proof was far, over its share at the time.

    bool due(Work total) const;
    void settle(Work work, bool improved);
  };

  /// Runs one beam to its end, or until `enough`. Returns false if it ran out of memory.
  bool run_beam(Formulation formulation, std::int64_t limit, const SearchRules& rules,
                Hardware& hardware, const std::function<bool(const Search&)>& enough = {});
  void earn_bonus(const Target& target);
  bool is_far(const Proof& proof) const;
  void lead_while_far(const Proof& proof);
  bool guided_beam_is_due();
  void run_guided_beam(Hardware& hardware);
  void polish(const Found& found, Work beam_work);
  /// The work for each thread, or zero if the local search is not due.
  Work due_local_search() const;
  void run_due_local_search();
  bool beam_fills_device(const Formulation& leader) const;
  bool beam_is_due(const Formulation& leader);
  void run_next_beam(const Formulation& leader, std::int64_t target, Hardware& hardware,
                     const std::function<Plan()>& plan_for_limit);

  const Searchable& problem_;
  Planner& planner_;
  Incumbent& incumbent_;
  Hardware& hardware_;
  Account local_search_;
  Account beams_;
  Account guided_account_;
  GuidedBeams guided_;
  std::size_t width_ = kHeuristicTuning.first_beam_width;
  Work others_work_ = 0;  ///< All but the local search's, up to the last bonus.
  std::uint64_t seed_ = 0;
  std::vector<std::any> memories_;  ///< Of each thread's local search.
  int beams_run_ = 0;
};

}  // namespace stagewise::detail
