#include "host/problems/job_shop/schedule_checker.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "host/problems/machines/job_values.hpp"
#include "host/support/errors.hpp"

namespace stagewise::detail {
namespace {

std::string name_of_bar(const Timetable::Bar& bar) {
  return bar.job < 0 ? std::string("a maintenance") : fmt::format("job {}", bar.job + 1);
}

/// The mode of each operation, job by job.
std::vector<JobShopData::Mode> chosen_modes(const JobShopData& data, const Solution& solution,
                                            bool has_choice) {
  const int jobs = size_of(data.jobs);
  if (size_of(solution.starts) != jobs)
    throw InvalidSolution(
        fmt::format("there are starts for {} jobs, not {}", solution.starts.size(), jobs));
  std::vector<JobShopData::Mode> chosen;
  for (int job = 0; job < jobs; ++job) {
    const std::size_t steps = data.jobs[job].size();
    if (solution.starts[job].size() != steps)
      throw InvalidSolution(fmt::format("job {} has {} operations, but {} starts", job + 1, steps,
                                        solution.starts[job].size()));
    if (has_choice && (size_of(solution.choices) != jobs || solution.choices[job].size() != steps))
      throw InvalidSolution("`machines` must list a machine for each operation of each job");
    for (std::size_t step = 0; step < steps; ++step) {
      const auto [usual, duration] = data.jobs[job][step];
      if (data.modes.empty()) {
        chosen.push_back({usual, duration});
        continue;
      }
      const auto& modes = data.modes[chosen.size()];
      const int machine = has_choice ? solution.choices[job][step] : usual;
      const auto mode = std::ranges::find(modes, machine, &JobShopData::Mode::machine);
      if (mode == modes.end())
        throw InvalidSolution(fmt::format("operation {} of job {} cannot run on machine {}",
                                          step + 1, job + 1, machine + 1));
      chosen.push_back(*mode);
    }
  }
  return chosen;
}

/// The bars machine by machine, in the order of time.
Sequence by_machine_and_time(const std::vector<Timetable::Bar>& bars) {
  return sorted_by(size_of(bars), [&](int index) {
    return std::tie(bars[index].machine, bars[index].start, bars[index].end);
  });
}

/// Not even an operation of length zero comes between a setup and another job's operation.
void require_unbroken_setups(const Timetable& table) {
  std::map<std::pair<int, std::int64_t>, int> set_up;
  for (const Timetable::Bar& setup : table.setups) set_up[{setup.machine, setup.end}] = setup.job;
  std::set<std::pair<int, std::int64_t>> joints;
  for (const Timetable::Bar& bar : table.bars) {
    const auto setup = set_up.find({bar.machine, bar.start});
    if (bar.start < bar.end && setup != set_up.end() && setup->second == bar.job)
      joints.insert(setup->first);
  }
  for (const Timetable::Bar& bar : table.bars) {
    if (bar.start == bar.end && joints.contains({bar.machine, bar.start}) &&
        set_up[{bar.machine, bar.start}] != bar.job)
      throw InvalidSolution(name_of_bar(bar) + " comes between a setup and its operation");
  }
}

}  // namespace

Timetable job_shop_timetable(const JobShopData& data, const Solution& solution) {
  const Features features = features_of(data);
  Timetable table{.jobs = size_of(data.jobs),
                  .machines = data.machines,
                  .due = data.per_job.shown_due(),
                  .has_choice = features.has(feature::kMachineChoice)};
  const std::vector<JobShopData::Mode> modes = chosen_modes(data, solution, table.has_choice);
  for (int job = 0; job < table.jobs; ++job) {
    for (const std::int64_t start : solution.starts[job]) {
      const JobShopData::Mode& mode = modes[table.bars.size()];
      table.bars.push_back({job, mode.machine, start, start + mode.duration});
    }
  }
  const Timetable::Bar* last = nullptr;
  const bool has_setups = features.has(feature::kOwnSetups) || features.has(feature::kChangeovers);
  for (const int index : has_setups ? by_machine_and_time(table.bars) : Sequence{}) {
    const Timetable::Bar& bar = table.bars[index];
    const bool follows = last != nullptr && last->machine == bar.machine;
    const std::int64_t setup =
        data.setup(follows ? last->job : Setups::kFirst, bar.job, modes[index]);
    if (!data.is_unlimited(bar.machine))
      table.add_setup(bar.job, bar.machine, bar.start - setup, setup);
    last = &bar;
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
  const Timetable table = job_shop_timetable(data, solution);
  std::vector<Timetable::Bar> bars = table.bars;
  for (std::size_t index = 0; index < bars.size(); ++index) {
    const Timetable::Bar& bar = bars[index];
    if (bar.start < 0) throw InvalidSolution(name_of_bar(bar) + " starts before time 0");
    if (bar.job < 0) continue;
    if (!data.per_job.release.empty() && bar.start < data.per_job.release[bar.job])
      throw InvalidSolution(name_of_bar(bar) + " starts before its release");
    if (index > 0 && bars[index - 1].job == bar.job && bars[index - 1].end > bar.start)
      throw InvalidSolution(name_of_bar(bar) +
                            " starts an operation before the one before it has ended");
  }
  require_unbroken_setups(table);
  bars.insert(bars.end(), table.setups.begin(), table.setups.end());
  const auto name = [&](int index) {
    return (index >= size_of(table.bars) ? "the setup for " : "") + name_of_bar(bars[index]);
  };
  std::int64_t used = 0;
  int last = -1;
  for (const int index : by_machine_and_time(bars)) {
    const Timetable::Bar& bar = bars[index];
    const bool follows = last >= 0 && bars[last].machine == bar.machine;
    if (bar.start < 0) throw InvalidSolution(name(index) + " starts before time 0");
    if (follows && bars[last].end > bar.start && !data.is_unlimited(bar.machine))
      throw InvalidSolution(
          fmt::format("{} and {} overlap on machine {}", name(last), name(index), bar.machine + 1));
    used = bar.job < 0 ? 0 : (follows ? used : 0) + bar.end - bar.start;
    if (!data.uptime.empty() && used > data.uptime[bar.machine])
      throw InvalidSolution(
          fmt::format("machine {} works past its uptime during {}", bar.machine + 1, name(index)));
    last = index;
  }
  return value_of(data.per_job, table);
}

}  // namespace stagewise::detail
