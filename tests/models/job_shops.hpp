#pragma once

#include <set>

#include "host/problems/job_shop/job_shop_problem.hpp"
#include "tests/support/oracle.hpp"

namespace stagewise::detail {

/// Tries every interleaving of the jobs, and under maintenance every choice of where to maintain.
class ScheduleEnumerator {
 public:
  explicit ScheduleEnumerator(const JobShopData& data)
      : data_(data), problem_(make_job_shop(data)) {
    State start{{},
                Numbers(data.jobs.size()),
                Numbers(data.machines),
                Numbers(data.machines),
                std::vector<Sequence>(data.machines)};
    start.solution.starts.resize(data.jobs.size());
    start.solution.maintenances.resize(data.uptime.size());
    truth.size = size_of(data.jobs);
    extend(start);
  }

  Truth truth;

 private:
  struct State {
    Solution solution;
    Numbers job_free;
    Numbers machine_free;
    Numbers used;
    std::vector<Sequence> orders;
  };

  /// A schedule with a maintenance that could be left out is not counted.
  bool has_needless_maintenance(const Solution& solution) const {
    for (std::size_t machine = 0; machine < solution.maintenances.size(); ++machine) {
      for (int index = 0; index < size_of(solution.maintenances[machine]); ++index) {
        Solution fewer = solution;
        fewer.maintenances[machine].erase(fewer.maintenances[machine].begin() + index);
        Truth without;
        without.consider(*problem_, fewer);
        if (without.optimum) return true;
      }
    }
    return false;
  }

  void extend(const State& state) {
    if (!seen_.insert(state.orders).second) return;
    bool complete = true;
    for (int job = 0; job < size_of(data_.jobs); ++job) {
      if (state.solution.starts[job].size() == data_.jobs[job].size()) continue;
      complete = false;
      const auto [machine, duration] = data_.jobs[job][state.solution.starts[job].size()];
      for (int maintain = 0; maintain <= (!data_.uptime.empty() && state.used[machine] > 0 ? 1 : 0);
           ++maintain) {
        State next = state;
        if (maintain == 1) {
          next.solution.maintenances[machine].push_back(next.machine_free[machine]);
          next.machine_free[machine] += data_.downtime[machine];
          next.used[machine] = 0;
        }
        next.used[machine] += duration;
        if (!data_.uptime.empty() && next.used[machine] > data_.uptime[machine]) continue;
        const std::int64_t start = next.solution.starts[job].emplace_back(
            std::max(next.job_free[job], next.machine_free[machine]));
        next.job_free[job] = next.machine_free[machine] = start + duration;
        next.orders[machine].push_back(2 * job + maintain);
        extend(next);
      }
    }
    if (complete && !has_needless_maintenance(state.solution))
      truth.consider(*problem_, state.solution);
  }

  const JobShopData& data_;
  std::unique_ptr<Problem> problem_;
  std::set<std::vector<Sequence>> seen_;
};

/// Jobs differ in length and revisit machines.
inline JobShopData random_job_shop(const Draw& draw, int jobs, int longest) {
  JobShopData data{1 + draw.random.below(3), {}, {}, {}};
  data.machines += jobs > 3 ? 1 : 0;
  for (int job = 0; job < jobs; ++job) {
    auto& operations = data.jobs.emplace_back(1 + draw.random.below(longest));
    for (auto& operation : operations) operation = {draw.random.below(data.machines), draw()};
  }
  return data;
}

inline void add_maintenance(const Draw& draw, JobShopData& data) {
  data.downtime = draw.list(data.machines);
  for (const std::int64_t extra : draw.list(data.machines))
    data.uptime.push_back(extra + draw.most * draw.scale * 2 / 3);
}

}  // namespace stagewise::detail
