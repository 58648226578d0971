// Without waiting or passing, the least delay between the starts of two neighbouring jobs depends
// on those two alone, so the makespan is the length of an asymmetric tour (Lenstra, section 14.4).
// The extra city is the empty shop. Every job visits every machine, so no job can get in the way of
// any but its neighbours, and the last to start is the last to end.
#include "host/problems/machines/no_wait.hpp"

#include "host/problems/path/path_problem.hpp"
#include "host/problems/tour/tour_planner.hpp"
#include "host/support/errors.hpp"

namespace stagewise::detail {
namespace {

constexpr int kMostTabulatedJobs = 5000;
const Features kNoWaitPathSupports =
    feature::kSetups | Features{feature::kNoWait, feature::kReleaseDates, feature::kDeadlines,
                                feature::kPrecedences, feature::kZeroDurations};

Matrix start_delays(const ShopData& data) {
  const int jobs = data.jobs();
  Matrix arrival(jobs, data.machines());
  Matrix delays(jobs + 1, jobs + 1);
  for (int job = 0; job < jobs; ++job) {
    for (const int machine : data.routes.empty() ? identity(data.machines()) : data.routes[job]) {
      arrival(job, machine) = delays(job, jobs);
      delays(job, jobs) += data.times(job, machine);
    }
  }
  for (int first = 0; first <= jobs; ++first) {
    for (int second = 0; second < jobs; ++second) {
      for (int machine = 0; machine < data.machines(); ++machine) {
        const std::int64_t ready = first == jobs
                                       ? data.setups(Setups::kFirst, second, machine)
                                       : arrival(first, machine) + data.times(first, machine) +
                                             data.setups(first, second, machine);
        delays(first, second) = std::max(delays(first, second), ready - arrival(second, machine));
      }
    }
  }
  return delays;
}

class NoWaitShop final : public PermutationShop {
 public:
  NoWaitShop(ShopData data, ShopMaker make_variant)
      : PermutationShop(std::move(data), kNoWaitShopSupports, make_variant),
        planner_(Distances(start_delays(data_)), 0, false, [this](Sequence cycle) {
          std::rotate(cycle.begin(), std::find(cycle.begin(), cycle.end(), terms_.jobs),
                      cycle.end());
          return Solution{{cycle.begin() + 1, cycle.end()}};
        }) {}

  Plan plan(const Request& request) override {
    return planner_.plan(
        request, cycle_of(request.incumbent != nullptr ? &request.incumbent->solution : nullptr));
  }
  std::optional<Solution> improve(Effort effort) const override {
    return planner_.improve(cycle_of(effort.start), effort);
  }
  Work first_run_work() const override { return planner_.first_run_work(); }

 private:
  Sequence cycle_of(const Solution* solution) const {
    if (solution == nullptr) return {};
    Sequence cycle = solution->sequence;
    cycle.push_back(terms_.jobs);
    return cycle;
  }

  TourPlanner planner_;
};

/// Node 0 is the empty shop, and a job's window is that of its start. Without dates the path ends
/// at a node of its own, which the tree bound needs.
ConstrainedTourData as_tour(const ShopData& data, const ShopTerms& terms) {
  const bool timed = terms.has_release || terms.has_deadlines;
  const int nodes = terms.jobs + (timed ? 1 : 2);
  const Matrix delays = start_delays(data);
  ConstrainedTourData tour{.travel = Matrix(nodes, nodes), .closed = timed, .makespan = timed};
  for (int job = 0; job < terms.jobs; ++job) {
    std::copy_n(&delays(job, 0), terms.jobs, &tour.travel(job + 1, 1));
    tour.travel(0, job + 1) = delays(terms.jobs, job);
    tour.travel(job + 1, timed ? 0 : nodes - 1) = terms.length(job);
  }
  for (const auto& [first, second] : data.precedences)
    tour.precedences.emplace_back(first + 1, second + 1);
  if (!timed) return tour;
  tour.earliest = {0};
  tour.latest = {terms.horizon};
  for (int job = 0; job < terms.jobs; ++job) {
    tour.earliest.push_back(terms.release[job]);
    tour.latest.push_back(terms.deadline[job] - terms.length(job));
  }
  return tour;
}

class NoWaitPath final : public PermutationShop {
 public:
  NoWaitPath(ShopData data, ShopMaker make_variant)
      : PermutationShop(std::move(data), kNoWaitPathSupports, make_variant),
        tour_(make_constrained_tour(as_tour(data_, terms_))) {}

  Plan plan(const Request& request) override {
    Request own = request;
    Found incumbent;
    if (request.incumbent != nullptr)
      own.incumbent =
          &(incumbent = {request.incumbent->value, path_of(request.incumbent->solution)});
    Plan plan = tour_->plan(own);
    for (Formulation& formulation : plan.formulations)
      formulation.interpret([this](const Solution& path) { return jobs_of(path); });
    return plan;
  }

  std::optional<Solution> improve(Effort effort) const override {
    Solution start;
    if (effort.start != nullptr) effort.start = &(start = path_of(*effort.start));
    const std::optional<Solution> path = tour_->improve(effort);
    return path ? std::optional(jobs_of(*path)) : std::nullopt;
  }

  Work first_run_work() const override { return tour_->first_run_work(); }

 private:
  Solution path_of(const Solution& jobs) const {
    Solution path{{0}};
    for (const int job : jobs.sequence) path.sequence.push_back(job + 1);
    if (!tour_->features.has(feature::kReturn)) path.sequence.push_back(terms_.jobs + 1);
    return path;
  }

  Solution jobs_of(const Solution& path) const {
    Solution jobs{Sequence(terms_.jobs)};
    for (int place = 0; place < terms_.jobs; ++place)
      jobs.sequence[place] = path.sequence[place + 1] - 1;
    return jobs;
  }

  std::unique_ptr<Problem> tour_;
};

}  // namespace

std::unique_ptr<Problem> make_no_wait_shop(ShopData data, ShopMaker make_variant) {
  if (data.jobs() > kMostTabulatedJobs)
    throw InputError("--no-wait is limited to " + std::to_string(kMostTabulatedJobs) + " jobs");
  return std::make_unique<NoWaitShop>(std::move(data), make_variant);
}

std::unique_ptr<Problem> as_tour_problem(const ShopData& data, ShopMaker make_variant) {
  const Features features = features_of(data);
  if (features.within(kNoWaitShopSupports) &&
      (data.machines() > 1 || data.jobs() <= kMostTabulatedJobs))
    return make_no_wait_shop(data, make_variant);
  // A tour's bounds need more room for their numbers than a shop's.
  if (features.within(kNoWaitPathSupports) && data.jobs() + 2 <= kMaxItems &&
      ShopTerms(data).horizon < kLargestValue / 16 / kMaxItems)
    return std::make_unique<NoWaitPath>(data, make_variant);
  return nullptr;
}

}  // namespace stagewise::detail
