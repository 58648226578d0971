// Without waiting or passing, the least delay between the starts of two neighbouring jobs depends
// on those two alone, so the makespan is the length of an asymmetric tour (Lenstra, section 14.4).
// The extra city is the empty shop. Every job visits every machine, so no job can get in the way of
// any but its neighbours, and the last to start is the last to end.
#include "host/common/shop/permutation_shop.hpp"
#include "host/common/shortest_cycle/tour_planner.hpp"
#include "host/families/flow_shop/flow_shop.hpp"
#include "host/support/errors.hpp"

namespace stagewise::detail {
namespace {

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
  for (int first = 0; first < jobs; ++first) {
    for (int second = 0; second < jobs; ++second) {
      for (int machine = 0; machine < data.machines(); ++machine) {
        delays(first, second) =
            std::max(delays(first, second), arrival(first, machine) + data.times(first, machine) -
                                                arrival(second, machine));
      }
    }
  }
  return delays;
}

class NoWaitShop final : public PermutationShop {
 public:
  explicit NoWaitShop(ShopData data)
      : PermutationShop(std::move(data), kNoWaitShopSupports),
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
  Work first_effort() const override { return planner_.first_effort(); }

 private:
  Sequence cycle_of(const Solution* solution) const {
    if (solution == nullptr) return {};
    Sequence cycle = solution->sequence;
    cycle.push_back(terms_.jobs);
    return cycle;
  }

  TourPlanner planner_;
};

}  // namespace

std::unique_ptr<Problem> make_no_wait_shop(ShopData data) {
  constexpr int kMostTabulatedJobs = 5000;
  if (data.jobs() > kMostTabulatedJobs)
    throw InputError("--no-wait is limited to " + std::to_string(kMostTabulatedJobs) + " jobs");
  return std::make_unique<NoWaitShop>(std::move(data));
}

}  // namespace stagewise::detail
