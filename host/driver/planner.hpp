#pragma once

#include "host/driver/incumbent.hpp"

namespace stagewise::detail {

/// Asks the problem for plans, and records their bounds, work and memory.
class Planner {
 public:
  Planner(Searchable& problem, Incumbent& incumbent, Hardware& hardware)
      : problem_(problem), incumbent_(incumbent), hardware_(hardware) {}
  Planner(const Planner&) = delete;
  Planner& operator=(const Planner&) = delete;
  ~Planner() { hardware_.host().memory.give_back(charged_); }

  /// `required` names the formulation that a checkpoint needs, if any.
  Plan plan(Mode mode, std::int64_t limit, std::string_view required = {},
            std::optional<LimitRange> choice = {});

 private:
  Searchable& problem_;
  Incumbent& incumbent_;
  Hardware& hardware_;
  std::size_t charged_ = 0;  ///< The most bytes that any plan has held.
  std::vector<Weakening> told_;
};

}  // namespace stagewise::detail
