#include "host/report/report.hpp"

#include <cmath>

namespace stagewise::detail {
namespace {

long double in_units(std::int64_t internal, const Scale& scale) {
  return static_cast<long double>(internal) / static_cast<long double>(scale.divisor) /
         std::pow(10.0L, scale.decimals);
}

}  // namespace

std::string Report::value(std::int64_t internal) const {
  return facts().value_scale().format(facts().maximise ? -internal : internal);
}

std::string Report::time(std::int64_t internal) const {
  return facts().time_scale().format(internal);
}

std::string Report::moment(std::int64_t internal) const {
  return has_clock() ? facts().time_style.moment(in_units(internal, facts().time_scale()))
                     : time(internal);
}

std::string Report::span(std::int64_t internal) const {
  return facts().time_style.spelling.clock
             ? facts().time_style.span(in_units(internal, facts().time_scale()))
             : time(internal);
}

std::string Report::value_with_unit(std::int64_t internal) const {
  if (!has_clock() || !facts().value_is_time) return value(internal);
  const std::string text = value(internal) + " " + facts().time_style.unit_name();
  return facts().time_style.spelling.clock ? text + " (" + span(internal) + ")" : text;
}

std::vector<Numbers> Report::visit_times(const Solution& solution) const {
  return has_clock() ? problem.route_map(solution).value_or(RouteMap{}).times
                     : std::vector<Numbers>{};
}

std::string Report::item_name(int item) const { return name_or_number(facts().names, item); }

RouteMap Report::fleet_map(const Solution& solution) const {
  return facts().form == SolutionForm::kRoutes ? problem.route_map(solution).value_or(RouteMap{})
                                               : RouteMap{};
}

std::string Report::stop_name(const RouteMap& map, int stop) const {
  if (stop >= 0) return item_name(stop);
  const int site = map.size - map.depots - 1 - stop;
  if (!facts().names.empty() && !facts().names[site].empty()) return facts().names[site];
  return map.depots > 1 ? "depot " + std::to_string(-stop) : "depot";
}

std::string Report::machine_name(int machine) const {
  return facts().machine_names.empty() ? "M" + std::to_string(machine + 1)
                                       : facts().machine_names[machine];
}

std::vector<std::string> Report::notes() const {
  std::vector<std::string> all = facts().notes;
  all.insert(all.end(), outcome.notes.begin(), outcome.notes.end());
  if (!outcome.reason.empty()) all.push_back(outcome.reason);
  return all;
}

void require_one_answer(const Facts& facts, const Settings& settings, const Outcome& outcome) {
  if (outcome.status == Status::kInfeasible && !settings.upper_bound &&
      !facts.if_infeasible.empty())
    throw InputError("as it was read, the problem has no solution. But " + facts.if_infeasible);
}

std::vector<JobTimes> job_times(const Timetable& table) {
  std::vector<JobTimes> jobs(table.jobs);
  for (const Timetable::Bar& bar : table.bars) {
    if (bar.job < 0) continue;
    JobTimes& job = jobs[bar.job];
    job.start = std::min(job.start, bar.start);
    job.end = std::max(job.end, bar.end);
    if (!table.due.empty() && table.due[bar.job] < kInfinity)
      job.lateness = job.end - table.due[bar.job];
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

std::vector<Sequence> operation_machines(const Timetable& table) {
  std::vector<Sequence> machines(table.has_choice ? table.jobs : 0);
  for (const Timetable::Bar& bar : table.bars) {
    if (table.has_choice) machines[bar.job].push_back(bar.machine);
  }
  return machines;
}

std::string_view name_of(Status status) {
  constexpr std::array<std::string_view, 4> kNames{"optimal", "feasible", "infeasible", "unknown"};
  return kNames[static_cast<int>(status)];
}

std::string_view name_of(StoppedBy cause) {
  constexpr std::array<std::string_view, 9> kNames{"",          "time",   "memory", "gap",  "beam",
                                                   "interrupt", "device", "work",   "error"};
  return kNames[static_cast<int>(cause)];
}

}  // namespace stagewise::detail
