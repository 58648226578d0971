#include "host/families/job_shop/checker.hpp"

#include <fmt/format.h>

#include "host/support/errors.hpp"

namespace stagewise::detail {

Timetable job_shop_timetable(const JobShopData& data, const Solution& solution) {
  Timetable table{size_of(data.jobs), data.machines, {}, {}};
  if (solution.starts.size() != data.jobs.size()) {
    throw InvalidSolution(
        fmt::format("there are starts for {} jobs, not {}", solution.starts.size(), table.jobs));
  }
  for (int job = 0; job < table.jobs; ++job) {
    if (solution.starts[job].size() != data.jobs[job].size()) {
      throw InvalidSolution(fmt::format("job {} has {} operations, but {} starts", job + 1,
                                        data.jobs[job].size(), solution.starts[job].size()));
    }
    auto start = solution.starts[job].begin();
    for (const auto& [machine, duration] : data.jobs[job]) {
      table.bars.push_back({job, machine, *start, *start + duration});
      ++start;
    }
  }
  if (solution.maintenances.size() > data.downtime.size())
    throw InvalidSolution("it has maintenances that the problem lacks: is --maintenance missing?");
  for (int machine = 0; machine < size_of(solution.maintenances); ++machine) {
    for (const std::int64_t start : solution.maintenances[machine])
      table.bars.push_back({-1, machine, start, start + data.downtime[machine]});
  }
  return table;
}

std::int64_t check_job_shop(const JobShopData& data, const Solution& solution) {
  std::vector<Timetable::Bar> bars = job_shop_timetable(data, solution).bars;
  const auto name = [](const Timetable::Bar& bar) {
    return bar.job < 0 ? std::string("a maintenance") : fmt::format("job {}", bar.job + 1);
  };
  std::int64_t makespan = 0;
  for (std::size_t index = 0; index < bars.size(); ++index) {
    const Timetable::Bar& bar = bars[index];
    if (bar.start < 0) throw InvalidSolution(name(bar) + " starts before time 0");
    if (bar.job < 0) continue;
    if (index > 0 && bars[index - 1].job == bar.job && bars[index - 1].end > bar.start) {
      throw InvalidSolution(name(bar) + " starts an operation before the one before it has ended");
    }
    makespan = std::max(makespan, bar.end);
  }
  std::sort(bars.begin(), bars.end(), [](const auto& a, const auto& b) {
    return std::tie(a.machine, a.start, a.end) < std::tie(b.machine, b.start, b.end);
  });
  std::int64_t used = 0;
  for (std::size_t index = 0; index < bars.size(); ++index) {
    const Timetable::Bar& bar = bars[index];
    const bool follows = index > 0 && bars[index - 1].machine == bar.machine;
    if (follows && bars[index - 1].end > bar.start) {
      throw InvalidSolution(fmt::format("{} and {} overlap on machine {}", name(bars[index - 1]),
                                        name(bar), bar.machine + 1));
    }
    used = bar.job < 0 ? 0 : (follows ? used : 0) + bar.end - bar.start;
    if (!data.uptime.empty() && used > data.uptime[bar.machine]) {
      throw InvalidSolution(
          fmt::format("machine {} works past its uptime during {}", bar.machine + 1, name(bar)));
    }
  }
  return makespan;
}

}  // namespace stagewise::detail
