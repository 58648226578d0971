#include "host/methods/annealing.hpp"
#include "host/problems/job_shop/heuristic/heuristics.hpp"

namespace stagewise::detail {
namespace {

/// A state is a list of jobs, in which a job's k-th appearance is its k-th operation, and for each
/// operation whether to maintain its machine before it even if it would still fit.
class MaintenanceDecoder {
 public:
  explicit MaintenanceDecoder(const FlatShop& shop) : shop_(shop) {}

  /// The makespan. Lists the tasks too, if asked.
  std::int64_t decode(const Sequence& jobs, const std::vector<char>& early,
                      Sequence* tasks = nullptr) {
    next_ = shop_.job_start;
    job_free_.assign(shop_.jobs(), 0);
    machine_free_.assign(shop_.machines(), 0);
    used_.assign(shop_.machines(), 0);
    for (const int job : jobs) {
      const int operation = next_[job]++;
      const int machine = shop_.machine[operation];
      const std::int64_t maintained = machine_free_[machine] + shop_.downtime[machine];
      const bool maintain = used_[machine] > 0 &&
                            (early[operation] != 0 || maintained <= job_free_[job] ||
                             used_[machine] + shop_.duration[operation] > shop_.uptime[machine]);
      used_[machine] = (maintain ? 0 : used_[machine]) + shop_.duration[operation];
      job_free_[job] = machine_free_[machine] =
          std::max(job_free_[job], maintain ? maintained : machine_free_[machine]) +
          shop_.duration[operation];
      if (tasks == nullptr) continue;
      if (maintain) tasks->push_back(shop_.jobs() + machine);
      tasks->push_back(job);
    }
    return largest_of(job_free_);
  }

 private:
  const FlatShop& shop_;
  Sequence next_;
  Numbers job_free_;
  Numbers machine_free_;
  Numbers used_;
};

}  // namespace

Solution anneal_with_maintenance(const FlatShop& shop, Effort effort) {
  const int count = shop.count();
  Random random(effort.seed);
  Sequence jobs = starting_order(shop, effort.start, effort.seed);
  for (int& operation : jobs) operation = shop.job[operation];
  std::vector<char> early(count);
  MaintenanceDecoder decoder(shop);
  Sequence best;
  std::int64_t makespan = decoder.decode(jobs, early, &best);
  std::int64_t best_makespan = makespan;
  const double mean = static_cast<double>(sum_of(shop.duration) + 1) / count;
  Annealing annealing(effort, 0.3 * mean, 0.02 * mean);
  while (best_makespan > effort.bound && effort.spend(7 * Work{count} + 80)) {
    const int kind = random.below(10);
    const int from = random.below(count);
    const int reach = 1 + random.below(count);
    const int to = std::clamp(from + random.below(2 * static_cast<std::size_t>(reach) + 1) - reach,
                              0, count - 1);
    const auto change = [&](bool undo) {
      if (kind == 0) {
        early[from] ^= 1;
      } else if (kind <= 2) {
        std::swap(jobs[from], jobs[to]);
      } else if (kind == 3) {
        // Two jobs trade places on every machine.
        const int one = from % shop.jobs();
        const int other = reach % shop.jobs();
        if (shop.job_start[one + 1] - shop.job_start[one] !=
            shop.job_start[other + 1] - shop.job_start[other])
          return;
        for (int& job : jobs) job = job == one || job == other ? one + other - job : job;
      } else {
        relocate(jobs, undo ? to : from, undo ? from : to);
      }
    };
    change(false);
    const std::int64_t trial = decoder.decode(jobs, early);
    if (trial > makespan && trial - makespan > annealing.tolerance(random)) {
      change(true);
      continue;
    }
    makespan = trial;
    if (makespan < best_makespan) {
      best.clear();
      best_makespan = decoder.decode(jobs, early, &best);
    }
  }
  return shop.schedule(shop.without_needless_maintenance(best));
}

}  // namespace stagewise::detail
