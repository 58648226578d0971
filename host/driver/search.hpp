// One search of one formulation, on all threads and ranks.
//
// A filtered search is a single walk whose steps are parallel. An unfiltered one is a team of
// walks. They work in rounds of counted work, and only between rounds do they share solutions and
// hand slices to the idle, so the outcome never depends on timing.
#pragma once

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
  int depth() const { return std::max(0, walks_.front()->depth()); }
  std::size_t labels() const { return walks_.front()->labels(); }
  Work coming_work() const { return walks_.front()->coming_work(); }

  /// Does about `quota` of work in all, and at least one step. Returns what it did.
  Tally run(Work quota);

  /// Every solution that the harvest lacks, if it is better than those there, is at least this.
  std::int64_t bound() const;

  std::vector<Frontier> snapshot() const;

  /// Its limit may be lowered between runs.
  Harvest harvest;

 private:
  void run_round(Work quota, Tally& tally);
  std::optional<Frontier> spare_work();
  void share_out(const std::vector<int>& busy_ranks);
  bool busy() const;

  Formulation formulation_;
  Hardware& hardware_;
  Cluster alone_;
  const Cluster& team_cluster_;  ///< The ranks that run different walks.
  std::vector<std::unique_ptr<Walk>> walks_;
  std::vector<Frontier> waiting_;
  Work round_work_ = kMillisecond / 16;
  bool finished_ = false;
  bool out_of_memory_ = false;
};

}  // namespace stagewise::detail
