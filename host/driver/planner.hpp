#pragma once

#include "host/driver/incumbent.hpp"

namespace stagewise::detail {

/// A `Request` as a task makes it, and as it is sent to other ranks.
struct PlanOrder {
  Mode mode = Mode::kBounded;
  std::int64_t limit = 0;
  std::string required{};
  std::vector<std::int64_t> choice{};  ///< Its two ends, if there is one.
  std::string leader{};
  Work effort = 0;
  std::vector<Found> incumbent{};

  Plan ask(Searchable& problem, const HostContext& host) const;

  static void fields(auto& self, auto& archive) {
    archive(self.mode, self.limit, self.required, self.choice, self.leader, self.effort,
            self.incumbent);
  }
};

/// Asks the problem for plans, one at a time, and records their bounds, work and memory.
class Planner {
 public:
  /// `level` counts the relaxations between the solve's problem and this one.
  Planner(Searchable& problem, int level, Incumbent& incumbent, Hardware& hardware,
          const HostContext& host);
  Planner(const Planner&) = delete;
  Planner& operator=(const Planner&) = delete;
  ~Planner() { host_.memory.give_back(charged_); }

  bool is_busy() const { return busy_; }
  /// As the problem said when no plan was under way.
  bool has_guide() const { return has_guide_; }
  /// Of the next request.
  Work effort() const;

  /// It fills in the order's effort and incumbent.
  Plan plan(Slot& slot, PlanOrder order);
  /// The same, until the plan is finished or the solve is stopped.
  Plan whole_plan(Slot& slot, const PlanOrder& order);

  /// A search that all ranks share. It must be started in the slice that made its plan.
  std::shared_ptr<Search> start(Slot& slot, const Formulation& formulation, Search::Start start,
                                const Stop& outer);

 private:
  Searchable& problem_;
  int level_;
  Incumbent& incumbent_;
  Hardware& hardware_;
  const HostContext& host_;
  bool busy_ = false;
  bool has_guide_;
  Work first_clock_;
  Work resumed_effort_;
  Work work_ = kSchedulerTuning.slice;  ///< Of all plans, and their time, after a nominal start.
  Work time_ = work_;
  std::size_t charged_ = 0;  ///< The most bytes that any plan has held.
  std::vector<Weakening> told_;
};

}  // namespace stagewise::detail
