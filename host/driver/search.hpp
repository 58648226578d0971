// One search of one formulation, on all threads, devices and ranks.
//
// A filtered search is a single worker whose steps are parallel. An unfiltered one is a team of
// workers, which a dive on each GPU may join. They work in rounds of counted work, and only between
// rounds do they share solutions and hand slices to the idle, so the outcome never depends on
// timing.
#pragma once

#include "host/driver/dive_team.hpp"
#include "host/driver/worker.hpp"

namespace stagewise::detail {

class Search {
 public:
  /// Starts from `open`, which every rank must be given.
  Search(Formulation formulation, const SearchRules& rules, SolutionPool wanted, Hardware& hardware,
         std::vector<Frontier> open = {Frontier::root()});

  const std::string& name() const { return formulation_.name; }
  bool finished() const { return finished_; }
  bool out_of_memory() const { return out_of_memory_; }
  int depth() const { return diving() ? dive_->depth() : std::max(0, workers_.front()->depth()); }
  std::size_t labels() const { return diving() ? dive_->size() : workers_.front()->labels(); }
  Work coming_work() const { return workers_.front()->coming_work(); }

  /// Does about `quota` of work in all, and at least one step. Returns what it did. After a
  /// device's fault it does nothing more, and has no bound, but its pool still holds.
  SearchStatistics run(Work quota);

  /// Throws `DeviceFault`, on every rank, if a device has failed it.
  void require_no_fault() const;

  /// No solution that would still enter the pool is below this.
  std::int64_t bound() const;

  std::vector<Frontier> snapshot() const;

  /// Its limit may be lowered between runs.
  SolutionPool pool;

  /// The work that the whole search is expected to take, if that is known.
  Work forecast = 0;

 private:
  struct RankState {
    bool busy;
    bool has_dive;
    Work dive_speed;
  };

  bool diving() const { return dive_ != nullptr && !dive_->idle(); }
  bool busy() const;
  void run_round(Work quota, SearchStatistics& statistics);
  Work start_dive(Work quota);
  void feed_workers();
  void end_dive();
  void guard_device(const std::function<void()>& work);
  std::optional<Frontier> spare_work();
  void share_out(const std::vector<RankState>& ranks);
  void take_donation(std::string_view donation);
  SolutionPool fresh_pool() const;

  Formulation formulation_;
  Hardware& hardware_;
  Communicator alone_;
  const Communicator& team_communicator_;  ///< The ranks that run different workers.
  bool device_alone_;                      ///< The workers stay idle beside a dive.
  bool may_open_device_;
  std::vector<std::unique_ptr<Worker>> workers_;
  std::unique_ptr<DiveTeam> dive_;
  std::vector<Frontier> waiting_;
  Work worked_ = 0;
  Work dive_due_ = kInfinity;  ///< A dive joins once the search has done this much.
  /// The last rounds in which the dive did less than the workers would have.
  int slow_rounds_ = 0;
  std::size_t donation_ =
      kTeamTuning.first_donation;  ///< The labels that an idle worker takes from the dive.
  Work round_work_ = kTeamTuning.shortest_round;
  bool finished_ = false;
  bool out_of_memory_ = false;
  std::string fault_;

  /// What has gone wrong on this rank. The others learn of it at the end of the round.
  struct {
    bool out_of_memory = false;
    std::string fault;
  } own_;
};

}  // namespace stagewise::detail
