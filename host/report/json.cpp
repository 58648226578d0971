// Numbers are written from their exact digits, never through a double.
#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "host/input/text/collect.hpp"
#include "host/report/report.hpp"

namespace stagewise::detail {
namespace {

std::string json_text(std::string_view text) {
  return nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

template <class Items, class Write>
std::string json_list(const Items& items, Write&& write) {
  return "[" + joined(items, ", ", write) + "]";
}

class JsonObject {
 public:
  JsonObject& add(std::string_view key, const std::string& value) {
    text_ += fmt::format("{}\"{}\": {}", text_.empty() ? "" : ", ", key, value);
    return *this;
  }
  JsonObject& count(std::string_view key, std::uint64_t value) {
    return add(key, std::to_string(value));
  }
  std::string text() const { return "{" + text_ + "}"; }

 private:
  std::string text_;
};

std::string json_numbers(const Sequence& items) {
  return json_list(items, [](int item) { return std::to_string(item + 1); });
}

std::string visit_json(const Report& report, const RouteMap& map, const Itinerary::Visit& visit) {
  const int stop = stop_at(map, visit.site);
  JsonObject entry;
  entry.add("stop", std::to_string(stop + 1));
  if (!report.facts().names.empty()) entry.add("name", json_text(report.stop_name(map, stop)));
  entry.add("arrival", report.time(visit.arrival))
      .add("wait", report.time(visit.start - visit.arrival))
      .add("departure", report.time(visit.departure));
  if (report.has_clock())
    entry.add("arrival_time", json_text(report.moment(visit.arrival)))
        .add("departure_time", json_text(report.moment(visit.departure)));
  const auto load = [&](std::int64_t amount) { return report.load(amount); };
  if (!visit.load.empty())
    entry.add("load", visit.load.size() == 1 ? load(visit.load[0]) : json_list(visit.load, load));
  return entry.text();
}

JsonObject& add_span(const Report& report, std::int64_t start, std::int64_t end,
                     JsonObject& entry) {
  entry.add("start", report.time(start)).add("end", report.time(end));
  if (report.has_clock())
    entry.add("start_time", json_text(report.moment(start)))
        .add("end_time", json_text(report.moment(end)));
  return entry;
}

std::string pause_json(const Report& report, const Pause& pause) {
  JsonObject entry;
  entry.add("kind", json_text(pause.kind)).count("after", pause.after);
  return add_span(report, pause.start, pause.end, entry).text();
}

void add_itineraries(const Report& report, const RouteMap& map, JsonObject& object) {
  if (!map.left_out.empty()) object.add("left_out", json_numbers(map.left_out));
  object.add("distance", report.time(map.distance()));
  object.add("stops", json_list(map.itineraries, [&](const Itinerary& itinerary) {
               return json_list(itinerary.visits,
                                [&](const auto& visit) { return visit_json(report, map, visit); });
             }));
  if (std::ranges::all_of(map.itineraries, [](const Itinerary& own) { return own.pauses.empty(); }))
    return;
  object.add("breaks", json_list(map.itineraries, [&](const Itinerary& itinerary) {
               return json_list(itinerary.pauses,
                                [&](const Pause& pause) { return pause_json(report, pause); });
             }));
}

std::string solution_json(const Report& report, const Solution& solution) {
  const auto times = [&](const Numbers& list) {
    return json_list(list, [&](std::int64_t time) { return report.time(time); });
  };
  const RouteMap map = report.fleet_map(solution);
  const auto named = [&](const Sequence& items) {
    return json_list(items, [&](int item) { return json_text(report.stop_name(map, item)); });
  };
  const bool has_names = !report.facts().names.empty();
  const bool of_fleet = report.facts().form == SolutionForm::kRoutes;
  JsonObject object;
  if (!solution.sequence.empty()) {
    object.add("sequence", json_numbers(solution.sequence));
    if (has_names && report.lists_items()) object.add("names", named(solution.sequence));
  }
  if (!solution.columns.empty()) object.add("columns", json_numbers(solution.columns));
  if (of_fleet || !solution.routes.empty()) {
    object.add(of_fleet ? "routes" : "sequences", json_list(solution.routes, json_numbers));
    if (has_names) object.add("names", json_list(solution.routes, named));
  }
  if (!solution.vehicles.empty()) object.add("vehicles", json_numbers(solution.vehicles));
  if (of_fleet && !solution.choices.empty())
    object.add("compartments", json_list(solution.choices, json_numbers));
  const auto moment = [&](std::int64_t time) { return json_text(report.moment(time)); };
  const auto moments = [&](const Numbers& list) { return json_list(list, moment); };
  if (const std::vector<Numbers> visits = report.visit_times(solution); !visits.empty())
    object.add("times", solution.routes.empty() ? moments(visits[0]) : json_list(visits, moments));
  if (of_fleet) add_itineraries(report, map, object);
  const std::optional<Timetable> table = report.problem.timetable(solution);
  if (!table) return object.text();

  object.add("starts", json_list(operation_starts(*table), times));
  if (!solution.maintenances.empty())
    object.add("maintenances", json_list(solution.maintenances, times));
  if (table->has_choice)
    object.add("machines", json_list(operation_machines(*table), json_numbers));
  if (!report.facts().machine_names.empty())
    object.add(table->has_choice ? "machine_names" : "machines",
               json_list(report.facts().machine_names, json_text));
  const std::vector<JobTimes> jobs = job_times(*table);
  object.add("jobs", json_list(identity(table->jobs), [&](int job) {
               JsonObject entry;
               entry.add("name", json_text(report.item_name(job)));
               add_span(report, jobs[job].start, jobs[job].end, entry);
               if (const auto lateness = jobs[job].lateness)
                 entry.add("lateness", report.time(*lateness));
               return entry.text();
             }));
  return object.text();
}

}  // namespace

std::string to_json(const Report& report) {
  const Outcome& outcome = report.outcome;
  const Facts& facts = report.facts();
  const Statistics statistics = outcome.totals();
  JsonObject object;
  object.count("format", kResultFormat)
      .add("version", json_text(STAGEWISE_VERSION))
      .add("problem", json_text(facts.problem))
      .add("instance", json_text(facts.instance))
      .add("objective", json_text(facts.objective))
      .add("status", json_text(name_of(outcome.status)))
      .add("stopped_by", outcome.stopped_by == StoppedBy::kNothing
                             ? "null"
                             : json_text(name_of(outcome.stopped_by)))
      .add("value", outcome.best ? report.value(outcome.best->value) : "null")
      .add("bound", outcome.bound ? report.value(*outcome.bound) : "null")
      .add("solution", outcome.best ? solution_json(report, outcome.best->solution) : "null");
  if (outcome.optima) {
    object.count("optima", *outcome.optima)
        .add("optima_complete", outcome.optima_complete ? "true" : "false")
        .add("solutions", json_list(outcome.solutions, [&](const Solution& solution) {
               return solution_json(report, solution);
             }));
  }
  if (!facts.reading.empty()) object.add("read_as", json_text(facts.reading));
  if (report.has_clock())
    object.add("time_unit", json_text(facts.time_style.unit_name()))
        .add("time_zero", json_text(report.moment(0)));
  if (!facts.rounding.empty()) object.add("rounding", json_text(facts.rounding));
  if (!report.notes().empty()) object.add("notes", json_list(report.notes(), json_text));
  JsonObject counts;
  counts.count("expanded", statistics.expanded)
      .count("generated", statistics.generated)
      .count("kept", statistics.kept)
      .count("peak_bytes", statistics.peak_bytes);
  object.add("engine", json_text(outcome.engine))
      .add("seconds", fmt::format("{:.4f}", outcome.seconds))
      .add("stats", counts.text());
  return object.text() + "\n";
}

}  // namespace stagewise::detail
