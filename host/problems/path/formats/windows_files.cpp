#include "host/problems/path/formats/windows_files.hpp"

#include <fmt/format.h>

#include "host/input/tables/places.hpp"
#include "host/problems/path/path_problem.hpp"
#include "host/problems/routing/formats/fleet_options.hpp"

namespace stagewise::detail::families::path_windows {
namespace {

bool needs_vehicle(const ProblemOptions& options) {
  return options.has(kVehiclesOption) || has_fleet_options(options);
}

Instance one_vehicle_instance(FleetInput fleet, const std::vector<Number>& earliest,
                              const std::vector<Number>& latest, Facts facts, const Text& text) {
  fleet.vehicles = {{1}};
  for (std::size_t node = 0; node < earliest.size(); ++node)
    fleet.sites.push_back({.earliest = earliest[node],
                           .latest = latest[node],
                           .depot = node == 0,
                           .line = latest[node].line});
  return fleet.build(std::move(facts), text);
}

/// A window's end may be absent.
Instance timed_tour_instance(Roads roads, std::vector<Number> earliest, std::vector<Number> latest,
                             Facts facts, const Text& text, std::vector<Number> times = {}) {
  if (roads.take_speed(text) || needs_vehicle(text.options) || roads.travel == Travel::kLengths ||
      !times.empty())
    return one_vehicle_instance({.roads = std::move(roads), .time = std::move(times)}, earliest,
                                latest, std::move(facts), text);
  const int size = roads.distances.size();
  if (size > kMostSites)
    throw InputError(
        fmt::format("a tour with time windows may have {} places at most", kMostSites));
  const int listed = facts.time_decimals;
  const TimeInput input{.starts = TimeInput::of({&earliest}),
                        .ends = {TimeInput::of({&latest})},
                        .travel = roads.travel,
                        .depot = 0,
                        .travel_unit = roads.travel_unit};
  facts.time_decimals = std::max(listed, input.unify(text, facts));
  ConstrainedTourData data{
      .travel = rescaled(roads.distances.to_matrix(), listed, facts.time_scale()),
      .earliest = scale(earliest, facts.time_decimals),
      .latest = scale(latest, facts.time_decimals),
      .arcs = std::move(roads.arcs),
      .points = std::move(roads.points)};
  const long double horizon = static_cast<long double>(largest_of(data.earliest)) +
                              static_cast<long double>(largest_of(data.travel.cells)) * size;
  require_representable(horizon, "a tour's time");
  for (int node = 0; node < size; ++node) {
    if (latest[node].absent) data.latest[node] = static_cast<std::int64_t>(horizon);
    if (data.latest[node] < data.earliest[node])
      throw ParseError(latest[node].line,
                       fmt::format("the window of node {} ends before it starts", node + 1));
  }
  return {std::move(facts), std::move(data)};
}

}  // namespace

Instance read_json(JsonForm& form) {
  form.allow_only({"distances", "windows", "precedences", "periods"});
  Facts facts = form.facts("tsptw");
  std::vector<Number> cells = form.distances();
  Roads roads = listed_roads(std::move(cells), form.items, Sign::kNotNegative, Listing::kFormal,
                             form.text, facts);
  std::array<std::vector<Number>, 2> ends;
  for (const JsonField& window : form.root["windows"].items(form.items)) {
    for (int side = 0; side < 2; ++side) ends[side].push_back(window.times(form.text, 2)[side]);
  }
  if (form.root.has("periods") || needs_vehicle(form.text.options) ||
      form.text.options.has(kSpeedOption)) {
    if (!form.precedences().empty())
      form.root["precedences"].fail(
          "cannot be combined with periods, speeds or the rules of a fleet");
    FleetInput fleet{.roads = std::move(roads)};
    read_time_rules(form.root, form.text, form.items, fleet);
    form.describe(facts);
    return one_vehicle_instance(std::move(fleet), ends[0], ends[1], facts, form.text);
  }
  Instance instance = timed_tour_instance(std::move(roads), ends[0], ends[1], facts, form.text);
  std::any_cast<ConstrainedTourData&>(instance.data).precedences = form.precedences();
  return instance;
}

Instance read_tsplib(TsplibFile& file) {
  Roads roads = file.read_roads();
  if (roads.distances.any_negative()) throw InputError("a travel time must not be negative");
  if (file.has("depot_section") && file.node_list("depot_section") != Sequence{0})
    throw ParseError(file.key("depot_section").line, "a tour with time windows starts at node 1");
  std::array<std::vector<Number>, 2> ends;
  for (const auto& row : file.node_rows("time_window_section", 2)) {
    for (int side = 0; side < 2; ++side)
      ends[side].push_back(to_number(row[side], "a window's end"));
  }
  return timed_tour_instance(std::move(roads), ends[0], ends[1], file.facts, file.text);
}

bool has_timed_places(const Sheet& sheet) {
  return has_places(sheet) && has_windows(sheet) && !needs_fleet(sheet);
}

Instance read_table(Sheet& sheet) {
  if (!has_windows(sheet))
    throw LayoutError(sheet.table.header.line,
                      "the table has no `earliest` and no `latest` column");
  if (has_service_times(sheet))
    throw ParseError(
        sheet.table.header.line,
        "a tsptw has no service times; --problem vrp --vehicles 1 plans the same tour with them");
  Places places =
      read_places(sheet, "tsptw", {Role::kRelease, Role::kDeadline, Role::kService}, Depots::kOne);
  return timed_tour_instance(std::move(places.roads), collect(places.rows, &Place::earliest),
                             collect(places.rows, &Place::latest), std::move(places.facts),
                             sheet.text, std::move(places.times.cells));
}

Instances read_bare(const Text& text) {
  Scanner scanner = Scanner::after_headings(text);
  const int size = scanner.count_line("the number of nodes", kMostSites);
  std::vector<Number> travel =
      scanner.numbers(static_cast<std::size_t>(size) * size, "a travel time", Sign::kAny);
  std::vector<Number> earliest;
  std::vector<Number> latest;
  for (int node = 0; node < size; ++node) {
    const auto row = scanner.row("a time window", 2);
    earliest.push_back(to_number(row[0], "a window's start"));
    latest.push_back(to_number(row[1], "a window's end"));
  }
  scanner.expect_end();
  Facts facts = text.facts("tsptw");
  Roads roads =
      listed_roads(std::move(travel), size, Sign::kNotNegative, Listing::kFormal, text, facts);
  return just(timed_tour_instance(std::move(roads), earliest, latest, facts, text));
}

}  // namespace stagewise::detail::families::path_windows
