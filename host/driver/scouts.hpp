#pragma once

#include "host/driver/ledger.hpp"

namespace stagewise::detail {

/// Looks for better solutions beside the proof: the problem's heuristic, and beams of growing
/// width. Each gets a share of the work, which shrinks while it finds nothing.
class Scouts {
 public:
  Scouts(Searchable& problem, Ledger& ledger, Hardware& hardware);

  /// The problem's plan for this limit, after recording its bound and its work.
  Plan plan(Mode mode, std::int64_t limit, std::string_view required = {});

  /// Runs the heuristic on every thread and rank. Returns whether it improved.
  bool run_heuristic(Work work);

  /// Runs one beam to its end. Returns false if it ran out of memory.
  bool run_beam(Formulation formulation, std::int64_t limit, const WalkRules& rules,
                Hardware& hardware);

  /// What the scouts that are behind on their shares will do next.
  struct Errand {
    Work work = 0;
    std::function<void()> run;
  };

  /// Lets each scout that is behind on its share run once. `leader` is the formulation being
  /// searched.
  void catch_up(const Formulation& leader, std::int64_t target);

  /// The same on `host`, to be run beside a search on the device: it neither plans nor uses the
  /// main memory budget. A beam that is wide enough for the
  /// device runs there at once instead.
  Errand errand(const Formulation& leader, std::int64_t target, Hardware& host);

 private:
  struct Account {
    double share;
    Work next;
    Work spent = 0;
    int failures = 0;

    bool due(Work total) const;
    void settle(Work work, bool improved);
  };

  /// The work for each thread, or zero if the heuristic is not due.
  Work due_heuristic() const;
  void run_due_heuristic();
  bool beam_fills_device(const Formulation& leader) const;
  bool beam_is_due(const Formulation& leader);
  void run_next_beam(const Formulation& leader, std::int64_t target, Hardware& hardware,
                     const std::function<Plan()>& plan_for_limit);

  Searchable& problem_;
  Ledger& ledger_;
  Hardware& hardware_;
  Account heuristic_;
  Account beams_;
  std::size_t width_ = 8;
  std::size_t charged_ = 0;  ///< The most that any plan has held.
  std::uint64_t seed_ = 0;
  int beams_run_ = 0;
};

}  // namespace stagewise::detail
