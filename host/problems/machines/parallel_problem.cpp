#include "host/problems/machines/parallel_problem.hpp"

#include <fmt/format.h>

#include "host/problems/machines/heuristic/parallel_annealing.hpp"
#include "host/problems/machines/parallel_planner.hpp"
#include "host/problems/machines/shop_problem.hpp"
#include "host/support/errors.hpp"

namespace stagewise::detail {
namespace {

const Features kParallelSupports =
    feature::kRegularObjectives | feature::kSetups |
    Features{feature::kParallel, feature::kReleaseDates,  feature::kDeadlines,
             feature::kTails,    feature::kZeroDurations, feature::kCostCurves};

/// The checker and the timetable work from the user's data, and share no code with the search.
class ParallelShop final : public ShopProblem {
 public:
  explicit ParallelShop(ShopData data)
      : ShopProblem(std::move(data), kParallelSupports, make_parallel_machines),
        planner_(terms_, data_.precedences) {}

  std::int64_t evaluate(const Solution& solution) const override {
    if (size_of(solution.routes) != data_.machines())
      throw InvalidSolution(fmt::format("there are sequences for {} machines, not {}",
                                        solution.routes.size(), data_.machines()));
    Sequence jobs;
    for (const Sequence& route : solution.routes)
      jobs.insert(jobs.end(), route.begin(), route.end());
    require_permutation(jobs, data_.jobs(), "job");
    return value_of(data_, timetable(solution).value_or(Timetable{}));
  }

  std::optional<Timetable> timetable(const Solution& solution) const override {
    Timetable table{.jobs = data_.jobs(),
                    .machines = data_.machines(),
                    .due = data_.shown_due(),
                    .has_choice = true};
    for (int machine = 0; machine < data_.machines(); ++machine) {
      std::int64_t time = 0;
      int previous = Setups::kFirst;
      for (const int job : solution.routes[machine]) {
        if (data_.times(job, machine) == ShopData::kBarred)
          throw InvalidSolution(
              fmt::format("job {} cannot run on machine {}", job + 1, machine + 1));
        time += table.add_setup(job, machine, time,
                                data_.setups(std::exchange(previous, job), job, machine));
        const std::int64_t start = std::max(time, data_.release.empty() ? 0 : data_.release[job]);
        time = start + data_.times(job, machine);
        table.bars.push_back({job, machine, start, time});
      }
    }
    return table;
  }

  Work first_run_work() const override { return planner_.first_run_work(); }
  std::int64_t first_bound(const HostContext& /*host*/) override { return planner_.first_bound(); }
  Plan plan(const Request& request) override { return planner_.plan(request); }
  std::optional<Solution> improve(Effort effort) const override {
    return anneal_machines(terms_, effort);
  }

 private:
  ParallelPlanner planner_;
};

}  // namespace

std::unique_ptr<Problem> make_parallel_machines(ShopData data) {
  data.parallel = true;
  for (int job = 0; job < data.jobs(); ++job) {
    if (std::count(&data.times(job, 0), &data.times(job, 0) + data.machines(), ShopData::kBarred) ==
        data.machines())
      throw InputError(fmt::format("no machine can take job {}", job + 1));
  }
  return std::make_unique<ParallelShop>(std::move(data));
}

}  // namespace stagewise::detail
