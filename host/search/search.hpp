// One search of one formulation, on all threads, GPUs and ranks. Like a task, it is only ever
// called under the scheduler's lock. It takes turns in the slices of the task that owns it.
#pragma once

#include "host/search/worker.hpp"

namespace stagewise::detail {

class Search {
 public:
  struct Snapshot {
    std::vector<OpenLabels> open;
    SolutionPool pool;
  };

  /// All that a search starts from, besides its formulation.
  struct Start {
    SearchRules rules{};
    SolutionPool pool{};
    std::vector<OpenLabels> open{OpenLabels::root()};
    int number = 0;  ///< If it is not zero, the ranks share the search and know it by this.

    static void fields(auto& self, auto& archive) {
      archive(self.rules, self.pool, self.open, self.number);
    }
  };

  /// The search goes by stages if the formulation has the filter or the rules need them, and else
  /// depth first. It gives up with `outer`, which must outlive it.
  static std::shared_ptr<Search> make(Formulation formulation, Start start, Hardware& hardware,
                                      const Stop& outer);
  virtual ~Search() = default;

  const Formulation& formulation() const { return formulation_; }
  const std::string& name() const { return formulation_.name; }
  const SearchRules& rules() const { return rules_; }

  bool is_ready(const Slot& slot) const;
  void take_turn(Slot& slot);
  /// On another rank, follows the turn that rank 0 has ordered.
  virtual void follow(Slot& slot, const std::string& order) = 0;

  /// Turns that are under way give up. Its labels stay as they are.
  void cancel() { stop_.request(); }

  bool finished() const { return finished_; }
  bool out_of_memory() const { return out_of_memory_; }
  /// Whether labels have been lost, to an error or with a GPU. Its pool and its bound still hold.
  bool has_failed() const;
  bool is_over() const { return finished_ || out_of_memory_ || has_failed() || stop_.requested(); }

  /// No solution that would still enter the pool is below this.
  std::int64_t bound() const;

  virtual int depth() const = 0;
  virtual std::size_t labels() const = 0;
  /// About what its next turn will cost, if that is a whole stage.
  virtual Work coming_work() const { return 0; }

  const SearchStatistics& statistics() const { return done_; }
  /// What has been added to those since the last call.
  SearchStatistics take_statistics() { return told_.raise_to(done_); }
  /// The time for which some turn of it has been under way.
  Work time() const;

  /// Whether `snapshot` may be called. That comes soon once it is `held`.
  virtual bool is_parked() const = 0;
  /// Nothing if it has failed.
  std::optional<Snapshot> snapshot(Slot& slot);

  SolutionPool pool;  ///< The pool's limit may be lowered at any time.
  std::string activity = "search";
  bool held = false;  ///< No turn starts.
  Work longest_turn = kInfinity;

 protected:
  Search(Formulation formulation, const Start& start, Hardware& hardware, const Stop& outer);

  virtual bool has_turn_for(const Slot& slot) const = 0;
  virtual void turn(Slot& slot) = 0;
  /// No label that is left has a lower bound.
  virtual std::int64_t least_bound() const = 0;
  virtual bool needs_gpu() const = 0;
  virtual Snapshot collect(Slot& slot) = 0;

  /// The work for a turn. `speed` is that of the GPU which takes it, if one does.
  Work quota(const Speed* speed = nullptr) const;
  /// On rank 0, has the others follow. They go on together until the lock is let go.
  std::unique_lock<std::mutex> lead(Slot& slot, Order::Kind kind, std::string body = {});

  const Formulation formulation_;
  const SearchRules rules_;
  const int number_;
  Hardware& hardware_;
  Stop stop_;
  SearchStatistics done_;
  bool finished_ = false;
  bool out_of_memory_ = false;

 private:
  void guard(const std::function<void()>& part);

  SearchStatistics told_;
  bool broken_ = false;
  int turns_ = 0;
  Work time_ = 0;  ///< While turns are under way, less the time at which the first began.
};

/// Gives a search its turns, and calls `after` when each has ended.
class SearchTask : public Task {
 public:
  explicit SearchTask(std::shared_ptr<Search> search, std::function<void()> after = {})
      : search_(std::move(search)), after_(std::move(after)) {}

  bool is_ready(const Slot& slot) const override { return search_->is_ready(slot); }
  bool has_ended() const override { return search_->is_over(); }
  void run(Slot& slot) override {
    search_->take_turn(slot);
    if (after_) after_();
  }

 protected:
  std::shared_ptr<Search> search_;

 private:
  std::function<void()> after_;
};

/// What goes on while one search has all the hardware.
struct SearchWatch {
  std::function<bool(Search&)> after_turn{};  ///< Returns whether the search has done enough.
  std::function<void()> tick{};
  std::vector<std::shared_ptr<Task>> beside{};
};

/// Runs the search that `make` returns, if it returns one, until it is over or has done enough. One
/// that has lost labels to a GPU's fault is made again, unless the solve has been stopped.
std::shared_ptr<Search> run_search(Hardware& hardware,
                                   const std::function<std::shared_ptr<Search>(Slot&)>& make,
                                   const SearchWatch& watch = {});
std::shared_ptr<Search> run_search(Hardware& hardware, const Formulation& formulation,
                                   const Search::Start& start,
                                   const std::function<bool(Search&)>& enough = {});

}  // namespace stagewise::detail
