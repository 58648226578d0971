#include "host/families/flow_shop/iterated_greedy.hpp"

#include <cmath>

#include "host/support/random.hpp"

namespace stagewise::detail {
namespace {

constexpr int kRemovedJobs = 4;

class Inserter {
 public:
  Inserter(const Matrix& times, Effort& effort)
      : times_(times),
        effort_(effort),
        heads_(times.rows + 1, times.columns),
        tails_(times.rows + 1, times.columns) {}

  /// Puts the job where the makespan is least, and returns that makespan. Rows of heads and tails
  /// are kept from the last call as far as the sequence's ends are unchanged.
  std::int64_t insert(Sequence& sequence, int job, Random& random) {
    const int size = size_of(sequence);
    const int machines = times_.columns;
    const auto same_head =
        std::mismatch(sequence.begin(), sequence.end(), known_.begin(), known_.end()).first -
        sequence.begin();
    const auto same_tail =
        std::mismatch(sequence.rbegin(), sequence.rend(), known_.rbegin(), known_.rend()).first -
        sequence.rbegin();
    for (auto index = static_cast<int>(same_head); index < size; ++index) {
      const std::int64_t* duration = &times_(sequence[index], 0);
      std::int64_t* head = &heads_(index, 0);
      std::int64_t time = 0;
      for (int machine = 0; machine < machines; ++machine)
        head[machines + machine] = time = std::max(time, head[machine]) + duration[machine];
    }
    for (auto index = static_cast<int>(same_tail); index < size; ++index) {
      const std::int64_t* duration = &times_(sequence[size - 1 - index], 0);
      std::int64_t* tail = &tails_(index, 0);
      std::int64_t time = 0;
      for (int machine = machines; machine-- > 0;)
        tail[machines + machine] = time = std::max(time, tail[machine]) + duration[machine];
    }
    known_ = sequence;

    const std::int64_t* duration = &times_(job, 0);
    std::int64_t best = kInfinity;
    int place = 0;
    // Starting the scan anywhere breaks ties at random.
    for (int tried = 0, index = random.below(size + 1); tried <= size;
         ++tried, index = index == size ? 0 : index + 1) {
      const std::int64_t* head = &heads_(index, 0);
      const std::int64_t* tail = &tails_(size - index, 0);
      std::int64_t time = 0;
      std::int64_t makespan = 0;
      for (int machine = 0; machine < machines && makespan < best; ++machine) {
        time = std::max(time, head[machine]) + duration[machine];
        makespan = std::max(makespan, time + tail[machine]);
      }
      if (makespan < best) {
        best = makespan;
        place = index;
      }
    }
    sequence.insert(sequence.begin() + place, job);
    effort_.spend(Work{size} * (3 * machines + 16) + 100);
    return best;
  }

  std::int64_t descend(Sequence& sequence, std::int64_t makespan, Random& random) {
    Sequence jobs = sequence;
    random.shuffle(jobs);
    for (int index = 0, unchanged = 0; unchanged < size_of(jobs) && effort_.work > 0;
         index = (index + 1) % size_of(jobs)) {
      std::erase(sequence, jobs[index]);
      const std::int64_t after = insert(sequence, jobs[index], random);
      unchanged = after < makespan ? 0 : unchanged + 1;
      makespan = after;
    }
    return makespan;
  }

 private:
  const Matrix& times_;
  Effort& effort_;
  Matrix heads_;  ///< Row i: after the first i jobs.
  Matrix tails_;  ///< Row i: before the last i jobs.
  Sequence known_;
};

}  // namespace

Sequence iterated_greedy(const Matrix& times, Effort effort) {
  const int jobs = times.rows;
  Random random(effort.seed);
  Inserter inserter(times, effort);
  Sequence current;
  Sequence waiting;
  if (effort.start != nullptr) {
    current = effort.start->sequence;
    waiting = {current.back()};
    current.pop_back();
  } else {
    waiting = sorted_by(jobs, [&](int job) {
      return -std::reduce(&times(job, 0), &times(job, 0) + times.columns);
    });
  }
  std::int64_t makespan = 0;
  for (const int job : waiting) {
    if (size_of(current) > 64 && effort.stop.requested()) {
      current.push_back(job);
      effort.work = 0;
    } else {
      makespan = inserter.insert(current, job, random);
    }
  }
  makespan = inserter.descend(current, makespan, random);

  Sequence best = current;
  std::int64_t best_makespan = makespan;
  const double temperature =
      0.04 * static_cast<double>(sum_of(times.cells)) / static_cast<double>(times.cells.size());
  while (jobs > kRemovedJobs && best_makespan > effort.bound && effort.work > 0) {
    Sequence trial = current;
    waiting.clear();
    for (int removed = 0; removed < kRemovedJobs; ++removed) {
      waiting.push_back(trial[random.below(trial.size())]);
      std::erase(trial, waiting.back());
    }
    std::int64_t trial_makespan = 0;
    for (const int job : waiting) trial_makespan = inserter.insert(trial, job, random);
    trial_makespan = inserter.descend(trial, trial_makespan, random);
    if (static_cast<double>(trial_makespan - makespan) <=
        -temperature * std::log(1 - random.unit())) {
      current = std::move(trial);
      makespan = trial_makespan;
    }
    if (makespan < best_makespan) {
      best = current;
      best_makespan = makespan;
    }
  }
  return best;
}

}  // namespace stagewise::detail
