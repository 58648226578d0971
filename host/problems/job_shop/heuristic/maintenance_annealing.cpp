#include "host/methods/annealing.hpp"
#include "host/problems/job_shop/heuristic/heuristics.hpp"

namespace stagewise::detail {
namespace {

/// A state is a list of jobs, in which a job's k-th appearance is its k-th operation, and for each
/// operation whether to maintain its machine before it even if it would still fit.
class MaintenanceAnnealer {
 public:
  MaintenanceAnnealer(const FlatShop& shop, const Effort& effort)
      : shop_(shop),
        random_(effort.seed),
        jobs_(starting_order(shop, effort.start, effort.seed)),
        early_(shop.count()) {}

  Solution run(Effort& effort) {
    for (int& operation : jobs_) operation = shop_.job[operation];
    makespan_ = best_makespan_ = decode(&best_);
    const double mean = static_cast<double>(sum_of(shop_.duration) + 1) / shop_.count();
    anneal(*this, {0.3 * mean, 0.02 * mean, 7 * Work{shop_.count()} + 80}, effort, random_);
    return shop_.schedule(shop_.without_needless_maintenance(best_));
  }

  bool is_done(std::int64_t bound) const { return best_makespan_ <= bound; }

  bool propose() {
    kind_ = random_.below(10);
    from_ = random_.below(shop_.count());
    reach_ = 1 + random_.below(shop_.count());
    const int shift = random_.below(2 * static_cast<std::size_t>(reach_) + 1) - reach_;
    to_ = std::clamp(from_ + shift, 0, shop_.count() - 1);
    change(from_, to_);
    return true;
  }

  bool passes(Cooling& cooling) {
    trial_ = decode();
    return trial_ <= makespan_ || trial_ - makespan_ <= cooling.tolerance();
  }

  void accept() {
    makespan_ = trial_;
    if (makespan_ >= best_makespan_) return;
    best_.clear();
    best_makespan_ = decode(&best_);
  }

  void reject() { change(to_, from_); }

 private:
  /// Makes the drawn move, or with the two places exchanged undoes it.
  void change(int from, int to) {
    if (kind_ == 0) {
      early_[from_] ^= 1;
    } else if (kind_ <= 2) {
      std::swap(jobs_[from], jobs_[to]);
    } else if (kind_ == 3) {
      // Two jobs trade places on every machine.
      const int one = from_ % shop_.jobs();
      const int other = reach_ % shop_.jobs();
      if (shop_.job_start[one + 1] - shop_.job_start[one] !=
          shop_.job_start[other + 1] - shop_.job_start[other])
        return;
      for (int& job : jobs_) job = job == one || job == other ? one + other - job : job;
    } else {
      relocate(jobs_, from, to);
    }
  }

  /// The makespan. Lists the tasks too, if asked.
  std::int64_t decode(Sequence* tasks = nullptr) {
    next_ = shop_.job_start;
    job_free_.assign(shop_.jobs(), 0);
    machine_free_.assign(shop_.machines(), 0);
    used_.assign(shop_.machines(), 0);
    for (const int job : jobs_) {
      const int operation = next_[job]++;
      const int machine = shop_.machine[operation];
      const std::int64_t maintained = machine_free_[machine] + shop_.downtime[machine];
      const bool maintain = used_[machine] > 0 &&
                            (early_[operation] != 0 || maintained <= job_free_[job] ||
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

  const FlatShop& shop_;
  Random random_;
  Sequence jobs_, best_, next_;
  std::vector<char> early_;
  Numbers job_free_, machine_free_, used_;
  std::int64_t makespan_ = 0, trial_ = 0, best_makespan_ = 0;
  int kind_ = 0, from_ = 0, reach_ = 0, to_ = 0;
};

}  // namespace

Solution anneal_with_maintenance(const FlatShop& shop, Effort effort) {
  return MaintenanceAnnealer(shop, effort).run(effort);
}

}  // namespace stagewise::detail
