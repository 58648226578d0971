// The loop over stages. A worker holds a stack of them. While a whole stage fits, it is expanded in
// one step and retired; one that does not is cut into slices, which are searched depth first, most
// promising first. Slicing loses dominance between slices and nothing else.
#pragma once

#include "host/search/engine_set.hpp"
#include "host/search/open_labels.hpp"

namespace stagewise::detail {

/// Where a search runs.
enum class Placement : std::uint8_t {
  kAsAsked,  ///< As the settings' engine says.
  kHost,
  kGpu,
  kBoth,
};

struct SearchRules {
  std::size_t beam = 0;
  int expansions = 0;
  bool plain = false;  ///< Filter exactly, and skip the costly bound.
  Placement placement = Placement::kAsAsked;
  Work longest_step = kInfinity;  ///< A stage that would take more is cut into slices.

  /// Whether a search without the filter may go depth first, in small slices.
  bool allows_dives() const { return beam == 0 && !plain; }

  static void fields(auto& self, auto& archive) {
    archive(self.beam, self.expansions, self.plain, self.placement, self.longest_step);
  }
};

class Worker {
 public:
  Worker(const Formulation& formulation, const SearchRules& rules, Hardware& hardware,
         const Stop& stop, const WorkerRole& role);

  EngineSet& engines() { return engines_; }
  bool idle() const { return frames_.empty(); }
  int depth() const { return size_of(frames_) - 1; }
  std::size_t labels() const { return idle() ? 0 : frames_.back().stage->label_count(); }

  /// About what its next step will cost, if that is a whole stage.
  Work coming_work() const;
  /// About what it would take of the memory, if that were no limit.
  std::size_t coming_bytes() const;

  void load(const OpenLabels& open_labels);

  /// Works for about `quota`, or until it is idle, stopped or out of memory. It starts no stage
  /// that would take it far past that, unless that is its first step.
  void run(Work quota);

  /// Gives away part of its shallowest open stage; nothing if it has too little.
  std::optional<OpenLabels> donate();
  OpenLabels snapshot() const;

  /// Gives away all its work.
  OpenLabels surrender();

  /// No solution that this worker has dropped, or has yet to reach, is below this.
  std::int64_t bound() const;

  SolutionPool pool;
  SearchStatistics statistics;
  bool out_of_memory = false;

 private:
  struct Frame {
    std::unique_ptr<Stage> stage;
    std::size_t next = 0;
    bool whole = false;    ///< The entire stage, not a slice.
    bool sorted = false;   ///< In the order of its keys, and no step has been tried on it.
    bool ordered = false;  ///< From `next` on, in the order of its bounds.

    /// A finished stage may shrink below `next`.
    std::size_t remaining() const { return stage->size() - std::min(next, stage->size()); }
  };

  /// A step's result, which only counts once the step has finished undisturbed.
  struct Attempt {
    std::size_t end = 0;
    std::size_t comparisons = 0;
    bool on_device = false;
    StageCounts counts;
    Yield yield;
  };

  /// Children generated and kept for each parent, in the last step from some depth.
  struct Growth {
    double generated = 0;
    double kept = 0;
    int visits = 0;
  };

  bool stopped() const;
  bool goes_by_stages() const { return formulation_.filter || !rules_.allows_dives(); }
  void step();
  void trim_history();
  bool join();
  Engine& bring_top();
  Growth growth() const;
  std::size_t slice_length(bool on_host) const;
  std::size_t capacity(std::size_t room, bool whole) const;
  bool picks_children() const;
  Attempt fill_batch(Engine& engine, std::size_t end, std::size_t capacity);
  void accept(Attempt& attempt, std::unique_ptr<Stage> children);
  void count_work(Work work, bool on_device);
  void gather_solutions(std::vector<Finish>& finishes);
  Sequence moves_to(std::size_t position) const;

  const Formulation& formulation_;
  SearchRules rules_;
  Hardware& hardware_;
  const Stop& stop_;
  int team_size_;
  bool in_step_;
  EngineSet engines_;
  std::vector<Frame> frames_;
  std::vector<Growth> growth_;
  std::size_t team_room_ = 0;
  std::size_t most_children_;
  std::size_t attempted_ = 0;      ///< The children that the current step has planned for.
  std::size_t trimmed_links_ = 0;  ///< What the last trimming of the history left.
  std::int64_t least_dropped_ = kInfinity;
};

}  // namespace stagewise::detail
