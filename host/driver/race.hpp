// The search for one target. The leading formulation does most of it, and its rivals get shares of
// the work if the target asks for a probe or the leader overruns its estimate.
//
// With a device open, the leader has the device. The probes and the heuristics run on the host at
// the same time, and what both sides find is recorded when the turn ends, in a fixed order.
#pragma once

#include "host/driver/primal_heuristics.hpp"
#include "host/driver/target_schedule.hpp"

namespace stagewise::detail {

class Race {
 public:
  /// The formulation named `leader` leads, if the plan has it, and resumes `saved`.
  Race(const Plan& plan, const Target& target, const std::string& leader,
       std::optional<Checkpoint> saved, Hardware& hardware, Incumbent& incumbent,
       PrimalHeuristics& heuristics);

  /// Whether the target is neither settled nor given up.
  bool is_open() const;
  bool is_won() const { return winner_ != nullptr; }

  /// Returns false if a search ran out of memory.
  bool take_turn();

  const Search& leading_search() const { return *entrants_.front().search; }

  /// The name of the formulation that finished, if one did.
  std::string winner() const { return is_won() ? winner_->formulation->name : ""; }

  /// The winner's work, or else the leader's.
  Work work() const { return (is_won() ? *winner_ : entrants_.front()).done.work; }

  /// A line for each formulation that has run. `stopped` says that a limit ended the race.
  void log(bool stopped) const;

 private:
  struct Entrant {
    const Formulation* formulation;
    std::unique_ptr<Search> search;
    SearchStatistics done;
    bool beside = false;  ///< Its search is on the hardware beside the device.

    /// A stage cannot be left half done, so a rival starts one only if its share covers all of it.
    Work committed() const {
      return done.effort() + (search != nullptr ? search->coming_work() : 0);
    }
  };

  void start(Entrant& entrant, std::vector<Frontier> open);
  PrimalHeuristics::Proof proof() const;
  Entrant* due_rival();
  void advance(Entrant& entrant, Work least_effort = 0,
               const std::function<void()>& meanwhile = {});
  void run_probes();

  Target target_;
  std::int64_t first_bound_;
  bool plan_can_improve_;
  Hardware& hardware_;
  Incumbent& incumbent_;
  PrimalHeuristics& heuristics_;
  std::vector<Entrant> entrants_;  ///< The leader is first.
  const Entrant* winner_ = nullptr;
  bool out_of_memory_ = false;
};

}  // namespace stagewise::detail
