// One search of one formulation, on all threads, devices and ranks.
//
// A filtered search is a single walk whose steps are parallel. An unfiltered one is a team of
// walks, which a device's dive may join. They work in rounds of counted work, and only between
// rounds do they share solutions and hand slices to the idle, so the outcome never depends on
// timing.
#pragma once

#include "host/driver/dive.hpp"
#include "host/driver/walk.hpp"

namespace stagewise::detail {

class Search {
 public:
  /// Starts from `open`, which every rank must be given.
  Search(Formulation formulation, const WalkRules& rules, Harvest goal, Hardware& hardware,
         std::vector<Frontier> open = {Frontier::root()});

  const std::string& name() const { return formulation_.name; }
  bool finished() const { return finished_; }
  bool out_of_memory() const { return out_of_memory_; }
  int depth() const { return diving() ? dive_->depth() : std::max(0, walks_.front()->depth()); }
  std::size_t labels() const { return diving() ? dive_->size() : walks_.front()->labels(); }
  Work coming_work() const { return walks_.front()->coming_work(); }

  /// Does about `quota` of work in all, and at least one step. Returns what it did. After a
  /// device's fault it does nothing more, and has no bound, but its harvest still holds.
  Tally run(Work quota);

  /// Throws `DeviceFault`, on every rank, if a device has failed it.
  void require_no_fault() const;

  /// Every solution that the harvest lacks, if it is better than those there, is at least this.
  std::int64_t bound() const;

  std::vector<Frontier> snapshot() const;

  /// Its limit may be lowered between runs.
  Harvest harvest;

  /// The work that the whole search is expected to take, if that is known.
  Work forecast = 0;

 private:
  bool diving() const { return dive_ != nullptr && !dive_->idle(); }
  bool busy() const;
  void run_round(Work quota, Tally& tally);
  Work start_dive(Work quota);
  void feed_walks();
  void end_dive();
  void guard_device(const std::function<void()>& work);
  std::optional<Frontier> spare_work();
  void share_out(const std::vector<int>& busy_ranks);
  Harvest fresh_harvest() const;

  Formulation formulation_;
  Hardware& hardware_;
  Cluster alone_;
  const Cluster& team_cluster_;  ///< The ranks that run different walks.
  bool device_alone_;            ///< The walks stay idle beside a dive.
  bool may_open_device_;
  std::vector<std::unique_ptr<Walk>> walks_;
  std::unique_ptr<Dive> dive_;
  std::vector<Frontier> waiting_;
  Work worked_ = 0;
  Work dive_due_ = kInfinity;  ///< A dive joins once the search has done this much.
  int slow_rounds_ = 0;        ///< In a row, in which the dive did less than the walks would.
  std::size_t gift_ = 8;       ///< The labels that an idle walk takes from the dive.
  Work round_work_ = kMillisecond / 16;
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
