#include "host/portfolio/heuristic_task.hpp"

#include <cmath>

namespace stagewise::detail {
namespace {

class LocalSearch final : public Heuristic {
 public:
  using Heuristic::Heuristic;

  bool is_ready(const Slot& slot) const override {
    return !slot.on_gpu() && portfolio_->is_open && portfolio_->has_room_to_search_locally() &&
           !portfolio_->stop.requested();
  }

  double share(bool /*on_gpu*/) const override { return incumbent_.part_of_time() * ratio(); }
  Work coming(const Slot& /*slot*/) const override { return next_run(); }

  // The proof makes the first run.
  void synchronize() override {
    if (last_gain_ == 0 && portfolio_->has_searched_locally) last_gain_ = incumbent_.clock();
  }

  void run(Slot& slot) override {
    if (memories_.empty()) memories_.emplace_back();
    std::any memory = std::move(memories_.back());
    memories_.pop_back();
    const std::int64_t gain =
        portfolio_->search_locally(slot, next_run(), incumbent_.best(), &memory);
    memories_.push_back(std::move(memory));
    settle(gain, &portfolio_->local_search_credit);
  }

 private:
  double ratio() const {
    const HeuristicTuning& tuning = kHeuristicTuning;
    const bool far =
        incumbent_.course.attempt.target.goal_is_far && incumbent_.clock() > tuning.time_before_far;
    const double fresh = freshness(incumbent_.course.last_gain, tuning.patience);
    return std::max(usual_ratio(problem_.heuristic_share()), lead() * (1 - guided_part())) +
           (far ? problem_.far_heuristic_ratio() * fresh : 0);
  }

  Work next_run() const {
    const double earned =
        static_cast<double>(incumbent_.clock()) * ratio() / (1 + lead() + ratio());
    return std::min(std::max(static_cast<Work>(earned / kHeuristicTuning.local_search_divisor),
                             first_run_work_),
                    kHeuristicTuning.longest_local_search);
  }

  const Searchable& problem_ = portfolio_->problem;
  Work first_run_work_ = std::max(problem_.first_run_work(), kSearchTuning.shortest_turn);
  std::vector<std::any> memories_;  ///< No more of them than runs that were under way at once.
};

}  // namespace

double Heuristic::usual_ratio(double full_share) const {
  const double staleness =
      last_gain_ > 0 ? static_cast<double>(incumbent_.clock()) / static_cast<double>(last_gain_)
                     : 1;
  const double own =
      full_share / (1 + kHeuristicTuning.decay * std::log2(std::max(staleness, 1.0)));
  return own / (1 - own);
}

double Heuristic::freshness(Work last_gain, double patience) const {
  const double recency =
      patience * static_cast<double>(last_gain) / static_cast<double>(incumbent_.clock() + 1);
  return std::min(1.0, recency * recency);
}

double Heuristic::lead() const {
  const HeuristicTuning& tuning = kHeuristicTuning;
  const Course& course = incumbent_.course;
  const Work coming = portfolio_->search != nullptr ? portfolio_->search->coming_work() : 0;
  if (!portfolio_->planner.has_guide() || !portfolio_->leader || incumbent_.best() == nullptr ||
      incumbent_.clock() + coming <= tuning.head_start)
    return 0;
  const auto from_bound = [&](std::int64_t value) {
    return static_cast<double>(value - course.attempt.first_bound + 1);
  };
  const double far = course.attempt.target.expected > 0 ? tuning.far_share : tuning.blind_far_share;
  if (from_bound(course.attempt.target.limit) >= far * from_bound(incumbent_.goal())) return 0;
  return tuning.lead * freshness(course.last_gain, tuning.patience);
}

double Heuristic::guided_part() const {
  const double all = portfolio_->guided_credit + portfolio_->local_search_credit + 1;
  const double guided = std::max(portfolio_->guided_credit / all, kHeuristicTuning.guided_lead);
  const double local =
      std::max(portfolio_->local_search_credit / all, kHeuristicTuning.local_search_lead);
  return guided / (guided + local);
}

void Heuristic::settle(std::int64_t gain, double* credit) {
  if (gain > 0 || last_gain_ == 0) last_gain_ = incumbent_.clock();
  if (credit != nullptr && lead() > 0)
    *credit += static_cast<double>(gain) * static_cast<double>(incumbent_.clock());
}

std::shared_ptr<Task> make_local_search(std::shared_ptr<Portfolio> portfolio) {
  return std::make_shared<LocalSearch>(std::move(portfolio));
}

}  // namespace stagewise::detail
