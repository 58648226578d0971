#include "host/report/report.hpp"

#include "host/support/decimal.hpp"

namespace stagewise::detail {

std::string Report::value(std::int64_t internal) const {
  return format_decimal(facts().maximise ? -internal : internal, facts().value_decimals);
}

std::string Report::time(std::int64_t internal) const {
  return format_decimal(internal, facts().time_decimals);
}

std::string Report::item_name(int item) const {
  return facts().names.empty() ? std::to_string(item + 1) : facts().names[item];
}

std::string Report::machine_name(int machine) const {
  return facts().machine_names.empty() ? "M" + std::to_string(machine + 1)
                                       : facts().machine_names[machine];
}

std::vector<std::string> Report::notes() const {
  std::vector<std::string> all = facts().notes;
  if (!outcome.reason.empty()) all.push_back(outcome.reason);
  return all;
}

std::vector<JobTimes> job_times(const Timetable& table) {
  std::vector<JobTimes> jobs(table.jobs);
  for (const Timetable::Bar& bar : table.bars) {
    if (bar.job < 0) continue;
    JobTimes& job = jobs[bar.job];
    job.start = std::min(job.start, bar.start);
    job.end = std::max(job.end, bar.end);
    if (!table.due.empty()) job.lateness = job.end - table.due[bar.job];
  }
  return jobs;
}

std::vector<Numbers> operation_starts(const Timetable& table) {
  std::vector<Numbers> starts(table.jobs);
  for (const Timetable::Bar& bar : table.bars) {
    if (bar.job >= 0) starts[bar.job].push_back(bar.start);
  }
  return starts;
}

std::string_view name_of(Status status) {
  constexpr std::array<std::string_view, 4> kNames{"optimal", "feasible", "infeasible", "unknown"};
  return kNames[static_cast<int>(status)];
}

std::string_view name_of(StoppedBy cause) {
  constexpr std::array<std::string_view, 7> kNames{"",     "time",      "memory", "gap",
                                                   "beam", "interrupt", "device"};
  return kNames[static_cast<int>(cause)];
}

}  // namespace stagewise::detail
