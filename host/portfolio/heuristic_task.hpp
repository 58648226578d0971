#pragma once

#include "host/portfolio/portfolio.hpp"

namespace stagewise::detail {

/// A task that looks for better solutions. Its share of the time falls while it gains nothing.
/// While the proof is far from its goal the heuristics *lead*, and take most of the time until
/// their gains dry up.
class Heuristic : public Task {
 public:
  explicit Heuristic(std::shared_ptr<Portfolio> portfolio) : portfolio_(std::move(portfolio)) {}

  bool has_ended() const override { return portfolio_->is_over(); }

 protected:
  /// This heuristic's time for each unit of the proof's, given its share of all time at its best.
  double usual_ratio(double full_share) const;

  /// The time that the local search and the guided beams get together for each unit of the proof's,
  /// while they lead the solve. Zero otherwise.
  double lead() const;
  /// The guided beams' part of the `lead`.
  double guided_part() const;

  /// One while the last gain is recent, and then ever less.
  double freshness(Work last_gain, double patience) const;

  /// Records the end of a run.
  void settle(std::int64_t gain, double* credit = nullptr);

  std::shared_ptr<Portfolio> portfolio_;
  Incumbent& incumbent_ = portfolio_->incumbent;
  Work last_gain_ = incumbent_.course.last_gain;  ///< Before any gain, when the first run ended.
};

/// The problem's own local search, on as many threads as its share and the other tasks leave it.
std::shared_ptr<Task> make_local_search(std::shared_ptr<Portfolio> portfolio);

}  // namespace stagewise::detail
