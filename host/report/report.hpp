// A result in each of its written forms.
#pragma once

#include "host/problems/problem.hpp"
#include "host/search/settings.hpp"

namespace stagewise::detail {

inline constexpr int kResultFormat = 1;

/// A problem and its outcome, in the user's units and names.
struct Report {
  const Problem& problem;
  const Outcome& outcome;

  const Facts& facts() const { return problem.facts; }

  /// Whether the numbers in a solution's sequence or routes stand for the items that have names.
  bool lists_items() const { return facts().form != SolutionForm::kAssignment; }

  /// An objective value or bound.
  std::string value(std::int64_t internal) const;
  std::string time(std::int64_t internal) const;

  /// Whether the input has clock times or dates. If so, `moment`, `span` and
  /// `value_with_unit` write times as the input does, and else as numbers.
  bool has_clock() const { return !facts().time_style.spelling.plain(); }
  std::string moment(std::int64_t internal) const;
  std::string span(std::int64_t internal) const;
  std::string value_with_unit(std::int64_t internal) const;

  /// When service starts along each path, if there is a clock.
  std::vector<Numbers> visit_times(const Solution& solution) const;

  std::string load(std::int64_t internal) const {
    return format_decimal(internal, facts().weight_decimals);
  }
  /// Empty unless the solution is a fleet's.
  RouteMap fleet_map(const Solution& solution) const;
  /// The name of a route's stop, which in a fleet's route may be a depot.
  std::string stop_name(const RouteMap& map, int stop) const;

  /// The user's name, else the number from 1.
  std::string item_name(int item) const;
  std::string machine_name(int machine) const;

  /// How the input was read, then why there is no solution or no proof.
  std::vector<std::string> notes() const;
};

/// What a route lists for a site of a fleet: a customer, or -1 - d for depot d.
inline int stop_at(const RouteMap& map, int site) {
  const int customers = map.size - map.depots;
  return site < customers ? site : customers - 1 - site;
}

/// Throws `InputError` if there is no solution, but another reading of the input may have one.
void require_one_answer(const Facts& facts, const Settings& settings, const Outcome& outcome);

struct JobTimes {
  std::int64_t start = kInfinity;
  std::int64_t end = 0;
  std::optional<std::int64_t> lateness;
};

std::vector<JobTimes> job_times(const Timetable& table);

/// For each job, the start of each of its operations.
std::vector<Numbers> operation_starts(const Timetable& table);
/// For each job, the machine of each of its operations. Empty unless there is a choice.
std::vector<Sequence> operation_machines(const Timetable& table);

std::string_view name_of(Status status);
std::string_view name_of(StoppedBy cause);

/// The JSON result is one line, with its line end.
std::string to_json(const Report& report);
std::string to_text(const Report& report);
std::string to_csv(const Report& report, bool with_header);
std::string to_tour_file(const Report& report);
std::string to_sol_file(const Report& report);
std::string to_sln_file(const Report& report);

/// The line of `--log-search`.
std::string to_log_line(const Problem& problem, const Decision& decision);

/// A Gantt chart, a map or a diagram of the order.
std::string solution_svg(const Report& report);

/// Labels for each stage, and the value and bound over time.
std::string search_svg(const Report& report);

}  // namespace stagewise::detail
