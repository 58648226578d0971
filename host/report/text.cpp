// The readable result, CSV, and the TSPLIB, CVRPLIB and QAPLIB solution files.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <ranges>

#include "host/input/text/collect.hpp"
#include "host/report/report.hpp"
#include "host/support/strings.hpp"

namespace stagewise::detail {
namespace {

using Rows2d = std::vector<std::vector<std::string>>;

std::size_t characters(std::string_view text) {
  return std::count_if(text.begin(), text.end(),
                       [](char byte) { return (static_cast<unsigned char>(byte) & 0xc0) != 0x80; });
}

/// The first column is aligned left, the others right.
std::string aligned(const Rows2d& rows) {
  std::vector<std::size_t> widths(rows.front().size());
  for (const auto& row : rows) {
    for (std::size_t column = 0; column < row.size(); ++column)
      widths[column] = std::max(widths[column], characters(row[column]));
  }
  std::string text;
  for (const auto& row : rows) {
    for (std::size_t column = 0; column < row.size(); ++column) {
      const std::string padding(widths[column] - characters(row[column]), ' ');
      text += "  " + (column == 0 ? printable(row[column]) + padding : padding + row[column]);
    }
    text += "\n";
  }
  return text;
}

std::string field(std::string_view label, std::string_view content) {
  return fmt::format("{:<11} {}\n", label, printable(content));
}

std::string numbered(const Sequence& items, const char* separator = " ") {
  return joined(items, separator, [](int item) { return std::to_string(item + 1); });
}

std::string listed(const Report& report, const Sequence& items, const RouteMap& map = {}) {
  if (report.facts().names.empty() || !report.lists_items()) return numbered(items);
  return joined(items, ", ", [&](int item) { return report.stop_name(map, item); });
}

std::string itinerary_text(const Report& report, const RouteMap& map, const Itinerary& itinerary) {
  Rows2d rows{{"stop", "arrival", "wait", "departure"}};
  if (!itinerary.visits[0].load.empty()) rows[0].emplace_back("load");
  for (int place = 0; place < size_of(itinerary.visits); ++place) {
    const Itinerary::Visit& visit = itinerary.visits[place];
    for (const Pause& pause : itinerary.pauses) {
      if (pause.after == place - 1 && pause.start >= itinerary.visits[0].departure)
        rows.push_back({fmt::format("({})", pause.kind), report.moment(pause.start),
                        report.span(pause.end - pause.start), report.moment(pause.end)});
    }
    auto& row = rows.emplace_back(
        std::vector{report.stop_name(map, stop_at(map, visit.site)), report.moment(visit.arrival),
                    report.span(visit.start - visit.arrival), report.moment(visit.departure)});
    if (!visit.load.empty())
      row.push_back(joined(visit.load, ", ", [&](auto amount) { return report.load(amount); }));
  }
  return aligned(rows);
}

std::string solution_text(const Report& report, const Solution& solution) {
  const RouteMap map = report.fleet_map(solution);
  std::string text;
  if (!solution.sequence.empty())
    text +=
        field(solution.columns.empty() ? "sequence" : "rows", listed(report, solution.sequence));
  if (!solution.columns.empty()) text += field("columns", numbered(solution.columns));
  for (std::size_t route = 0; route < solution.routes.size(); ++route) {
    const std::string vehicle =
        solution.vehicles.empty() ? ""
                                  : fmt::format(" (vehicle type {})", solution.vehicles[route] + 1);
    text += field(report.facts().form == SolutionForm::kRoutes
                      ? fmt::format("route {}", route + 1)
                      : printable(report.machine_name(static_cast<int>(route))),
                  listed(report, solution.routes[route], map) + vehicle);
    if (!map.itineraries.empty() && !solution.routes[route].empty())
      text += itinerary_text(report, map, map.itineraries[route]);
  }
  if (!map.left_out.empty()) text += field("left out", listed(report, map.left_out));
  if (report.facts().form == SolutionForm::kRoutes &&
      map.distance() != report.problem.evaluate(solution))
    text += field("distance", report.time(map.distance()));
  const std::optional<Timetable> table = report.problem.timetable(solution);
  const auto times = [&](const Numbers& list) {
    return joined(list, report.has_clock() ? ", " : " ",
                  [&](std::int64_t time) { return report.moment(time); });
  };
  if (const auto visits = report.visit_times(solution); !visits.empty() && solution.routes.empty())
    text += field("times", times(visits[0]));
  if (!table) return text;
  Rows2d rows{{"job", "start", "end"}};
  if (!table->due.empty()) rows[0].emplace_back("lateness");
  if (!solution.starts.empty()) rows[0].emplace_back("operations start at");
  if (table->has_choice) rows[0].emplace_back("on");
  const std::vector<Sequence> machines = operation_machines(*table);
  const std::vector<JobTimes> jobs = job_times(*table);
  for (const int job : solution.sequence.empty() ? identity(table->jobs) : solution.sequence) {
    auto& row = rows.emplace_back(std::vector{report.item_name(job), report.moment(jobs[job].start),
                                              report.moment(jobs[job].end)});
    if (const auto lateness = jobs[job].lateness; !table->due.empty())
      row.push_back(lateness ? report.span(*lateness) : "");
    if (!solution.starts.empty()) row.push_back(times(solution.starts[job]));
    if (table->has_choice)
      row.push_back(joined(machines[job], ", ",
                           [&](int machine) { return printable(report.machine_name(machine)); }));
  }
  text += aligned(rows);
  for (int machine = 0; machine < size_of(solution.maintenances); ++machine) {
    if (!solution.maintenances[machine].empty())
      text += field("maintenance",
                    report.machine_name(machine) + " at " + times(solution.maintenances[machine]));
  }
  return text;
}

/// A name stays text: a leading apostrophe keeps a spreadsheet from running it as a formula.
std::string csv_text(std::string_view name) {
  std::string text = printable(name);
  if (!trim(text).empty() &&
      std::string_view("=+-@").find(trim(text).front()) != std::string_view::npos)
    text.insert(0, "'");
  if (text.find_first_of(",;\"") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char letter : text) quoted.append(letter == '"' ? 2 : 1, letter);
  return quoted + "\"";
}

Rows2d csv_rows(const Report& report, const Solution& solution) {
  const auto number = [](auto index) { return std::to_string(index + 1); };
  Rows2d rows;
  if (const auto table = report.problem.timetable(solution)) {
    const std::vector<JobTimes> jobs = job_times(*table);
    for (const Timetable::Bar& bar : table->bars) {
      const bool has_due = bar.job >= 0 && jobs[bar.job].lateness;
      rows.push_back({bar.job < 0 ? "" : number(bar.job),
                      bar.job < 0 ? "maintenance" : csv_text(report.item_name(bar.job)),
                      csv_text(report.machine_name(bar.machine)), report.moment(bar.start),
                      report.moment(bar.end),
                      has_due ? report.span(jobs[bar.job].lateness.value_or(0)) : ""});
    }
    for (const Timetable::Bar& bar : table->setups)
      rows.push_back({"", "setup", csv_text(report.machine_name(bar.machine)),
                      report.moment(bar.start), report.moment(bar.end), ""});
    return rows;
  }
  const RouteMap map = report.fleet_map(solution);
  const auto add = [&](const std::string& list, const Sequence& items, bool named) {
    for (std::size_t position = 0; position < items.size(); ++position) {
      rows.push_back({list, number(position), number(items[position]),
                      named ? csv_text(report.stop_name(map, items[position])) : ""});
    }
  };
  add("sequence", solution.sequence, report.lists_items());
  add("columns", solution.columns, false);
  for (std::size_t route = 0; route < solution.routes.size(); ++route)
    add("route " + number(route), solution.routes[route], true);
  add("left out", map.left_out, true);
  return rows;
}

}  // namespace

std::string to_text(const Report& report) {
  const Outcome& outcome = report.outcome;
  const Facts& facts = report.facts();
  const Statistics statistics = outcome.totals();
  std::string status(name_of(outcome.status));
  if (outcome.stopped_by != StoppedBy::kNothing)
    status += fmt::format(" (stopped by {})", name_of(outcome.stopped_by));
  std::string text = field("instance", fmt::format("{} ({}, {})", facts.instance, facts.problem,
                                                   facts.objective)) +
                     field("status", status);
  if (outcome.best) text += field("value", report.value_with_unit(outcome.best->value));
  if (outcome.bound) text += field("bound", report.value_with_unit(*outcome.bound));
  if (outcome.best) text += solution_text(report, outcome.best->solution);
  if (outcome.optima) {
    const std::string count = std::to_string(*outcome.optima);
    text +=
        field("optima",
              outcome.optima_complete ? count : "at least " + count + ": the count was cut short");
    for (std::size_t index = 0; index < outcome.solutions.size(); ++index) {
      text +=
          fmt::format("optimum {}\n", index + 1) + solution_text(report, outcome.solutions[index]);
    }
  }
  if (!facts.reading.empty()) text += field("read as", facts.reading);
  if (!facts.rounding.empty() && facts.rounding != "exact")
    text += field("rounding", facts.rounding);
  for (const std::string& note : report.notes()) text += field("note", note);
  return text +
         field("search", fmt::format("{:.3f} s on {}, {} labels expanded, {:.1f} MiB",
                                     outcome.seconds, outcome.engine, statistics.expanded,
                                     static_cast<double>(statistics.peak_bytes) / (1 << 20)));
}

std::string to_csv(const Report& report, bool with_header) {
  const Outcome& outcome = report.outcome;
  const SolutionForm form = report.facts().form;
  const bool schedule = form == SolutionForm::kJobSequence || form == SolutionForm::kSchedule ||
                        form == SolutionForm::kMachineSequences;
  std::string text;
  if (with_header)
    text = std::string("instance,status,value,bound,") +
           (schedule ? "job,name,machine,start,end,lateness\n" : "list,position,item,name\n");
  const std::string head =
      fmt::format("{},{},{},{}", csv_text(report.facts().instance), name_of(outcome.status),
                  outcome.best ? report.value(outcome.best->value) : "",
                  outcome.bound ? report.value(*outcome.bound) : "");
  for (const auto& row : outcome.best ? csv_rows(report, outcome.best->solution)
                                      : Rows2d{std::vector<std::string>(schedule ? 6 : 4)}) {
    text += fmt::format("{},{}\n", head, fmt::join(row, ","));
  }
  return text;
}

std::string to_log_line(const Problem& problem, const Decision& decision) {
  const Outcome none;
  const auto figure = [&](const std::optional<std::int64_t>& value) {
    return value ? Report{problem, none}.value(*value) : "-";
  };
  return fmt::format(
      "{:.3f} {} target={} formulation={} engine={} labels={} work={} outcome={} best={} "
      "bound={}\n",
      decision.after.seconds, decision.action, figure(decision.target),
      decision.formulation.empty() ? "-" : decision.formulation, decision.engine, decision.labels,
      decision.work, decision.outcome, figure(decision.after.value), figure(decision.after.bound));
}

std::string to_tour_file(const Report& report) {
  const auto& best = report.outcome.best;
  return fmt::format(
      "NAME : {}\nCOMMENT : {}{}\nTYPE : TOUR\nDIMENSION : {}\nTOUR_SECTION\n{}-1\nEOF\n",
      printable(report.facts().instance), name_of(report.outcome.status),
      best ? ", value " + report.value(best->value) : "", best ? best->solution.sequence.size() : 0,
      best ? numbered(best->solution.sequence, "\n") + "\n" : "");
}

std::string to_sln_file(const Report& report) {
  const auto& best = report.outcome.best;
  if (!best) return to_sol_file(report);
  return fmt::format("{} {}\n{}\n", best->solution.sequence.size(), report.value(best->value),
                     numbered(best->solution.sequence));
}

std::string to_sol_file(const Report& report) {
  const auto& best = report.outcome.best;
  if (!best)
    return fmt::format("# {}: there is no solution to list\n", name_of(report.outcome.status));
  const Solution& solution = best->solution;
  std::string text;
  // A tour is one route. Its first node is the depot, and node c + 1 is customer c.
  if (solution.routes.empty())
    text = fmt::format("Route #1: {}\n", fmt::join(solution.sequence | std::views::drop(1), " "));
  for (std::size_t route = 0; route < solution.routes.size(); ++route) {
    // As PyVRP has it, sites count from 0 with the depots first.
    Sequence sites = solution.routes[route];
    for (int& stop : sites) stop = stop < 0 ? -1 - stop : stop + report.facts().depots;
    text += fmt::format("Route #{}: {}\n", route + 1, fmt::join(sites, " "));
    if (!solution.choices.empty())
      text += fmt::format("Compartments #{}: {}\n", route + 1, numbered(solution.choices[route]));
  }
  if (!solution.vehicles.empty())
    text += fmt::format("Vehicles: {}\n", numbered(solution.vehicles));
  return text + fmt::format("Cost {}\n", report.value(best->value));
}

}  // namespace stagewise::detail
