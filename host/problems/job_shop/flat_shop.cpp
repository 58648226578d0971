#include "host/problems/job_shop/flat_shop.hpp"

#include "host/methods/twins.hpp"

namespace stagewise::detail {

FlatShop::FlatShop(const JobShopData& data, bool backward)
    : machine_start(data.machines + 1), uptime(data.uptime), downtime(data.downtime) {
  for (const auto& operations : data.jobs) {
    std::int64_t done = 0;
    for (const JobShopData::Operation& operation : backward ? reversed(operations) : operations) {
      job.push_back(jobs());
      machine.push_back(operation.machine);
      duration.push_back(operation.duration);
      work_before.push_back(std::exchange(done, done + operation.duration));
      ++machine_start[operation.machine + 1];
    }
    for (int operation = job_start.back(); operation < count(); ++operation)
      work_after.push_back(done - work_before[operation] - duration[operation]);
    job_start.push_back(count());
  }
  std::partial_sum(machine_start.begin(), machine_start.end(), machine_start.begin());
  on_machine = sorted_by(count(), [&](int operation) { return machine[operation]; });
}

int FlatShop::most_on_machine() const {
  int most = 1;
  for (int index = 0; index < machines(); ++index)
    most = std::max(most, size_of(operations_on(index)));
  return most;
}

std::int64_t FlatShop::work_on(int of_machine) const {
  std::int64_t work = 0;
  for (const int operation : operations_on(of_machine)) work += duration[operation];
  return work;
}

std::int64_t FlatShop::shortest_neighbours() const {
  std::int64_t least = kInfinity;
  for (int second = 0; second < count(); ++second) {
    if (before(second) >= 0) least = std::min(least, duration[second - 1] + duration[second]);
  }
  return least;
}

Solution FlatShop::schedule(const Sequence& tasks) const {
  Solution solution;
  solution.starts.resize(jobs());
  solution.maintenances.resize(uptime.size());
  Numbers job_free(jobs());
  Numbers machine_free(machines());
  for (const int task : tasks) {
    if (task >= jobs()) {
      solution.maintenances[task - jobs()].push_back(machine_free[task - jobs()]);
      machine_free[task - jobs()] += downtime[task - jobs()];
      continue;
    }
    const int operation = job_start[task] + size_of(solution.starts[task]);
    const std::int64_t start = solution.starts[task].emplace_back(
        std::max(job_free[task], machine_free[machine[operation]]));
    job_free[task] = machine_free[machine[operation]] = start + duration[operation];
  }
  return solution;
}

Sequence FlatShop::without_needless_maintenance(Sequence tasks) const {
  Sequence next = job_start;
  Numbers earlier(machines());
  Numbers recent(machines());
  Sequence last(machines(), -1);
  const auto close = [&](int which) {
    const bool needless = last[which] >= 0 && earlier[which] + recent[which] <= uptime[which];
    if (needless) tasks[last[which]] = -1;
    earlier[which] = (needless ? earlier[which] : 0) + std::exchange(recent[which], 0);
  };
  for (int index = 0; index < size_of(tasks); ++index) {
    if (tasks[index] < jobs()) {
      const int operation = next[tasks[index]]++;
      recent[machine[operation]] += duration[operation];
    } else {
      close(tasks[index] - jobs());
      last[tasks[index] - jobs()] = index;
    }
  }
  for (int which = 0; which < machines(); ++which) close(which);
  std::erase(tasks, -1);
  return tasks;
}

Sequence FlatShop::twins() const {
  const Sequence earlier = earlier_twins(jobs(), [&](int one, int other) {
    const auto same = [&](const auto& list) {
      return std::equal(list.begin() + job_start[one], list.begin() + job_start[one + 1],
                        list.begin() + job_start[other], list.begin() + job_start[other + 1]);
    };
    return same(machine) && same(duration);
  });
  Sequence twin(earlier.empty() ? 0 : count(), -1);
  for (int operation = 0; operation < size_of(twin); ++operation) {
    if (const int other = earlier[job[operation]]; other >= 0)
      twin[operation] = operation - job_start[job[operation]] + job_start[other];
  }
  return twin;
}

Sequence FlatShop::operations_by_start(const Solution& solution) const {
  return sorted_by(count(), [&](int operation) {
    return std::pair(solution.starts[job[operation]][operation - job_start[job[operation]]],
                     duration[operation] > 0);
  });
}

}  // namespace stagewise::detail
