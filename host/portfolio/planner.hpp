#pragma once

#include "host/portfolio/incumbent.hpp"

namespace stagewise::detail {

/// A `Request` as a task makes it, and as it is sent to other ranks.
struct PlanOrder {
  Mode mode = Mode::kBounded;
  std::int64_t limit = 0;
  std::string required{};
  std::vector<std::int64_t> choice{};  ///< The ends of `Request::choice`, or empty.
  std::string leader{};
  Work budget = 0;
  std::vector<Found> incumbent{};

  Plan ask(Searchable& problem, const HostContext& host) const;

  static void fields(auto& self, auto& archive) {
    archive(self.mode, self.limit, self.required, self.choice, self.leader, self.budget,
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
  /// What earlier runs have prepared is not saved. This says whether asking again would win more of
  /// that back, and still leave a good part of this run to the search.
  bool is_catching_up() const { return catching_up_; }

  /// Asks for one plan. The order's budget and incumbent are filled in here.
  Plan plan(Slot& slot, PlanOrder order);
  /// Asks again and again, until the plan is finished or the solve is stopped.
  Plan whole_plan(Slot& slot, const PlanOrder& order);

  /// A search that all ranks share. It must be started in the slice that made its plan.
  std::shared_ptr<Search> start(Slot& slot, const Formulation& formulation, Search::Start start,
                                const Stop& outer);

 private:
  Work budget() const;

  Searchable& problem_;
  int level_;
  Incumbent& incumbent_;
  Hardware& hardware_;
  const HostContext& host_;
  bool busy_ = false;
  bool has_guide_;
  const Course earlier_;  ///< Of the runs before.
  Work first_budget_;
  bool catching_up_;
  Work work_ = 0;  ///< Of this run's plans.
  Work time_ = 0;
  std::size_t charged_ = 0;  ///< The most bytes that any plan has held.
  std::vector<Weakening> told_;
};

}  // namespace stagewise::detail
