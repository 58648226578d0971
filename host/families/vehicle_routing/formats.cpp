#include "host/families/vehicle_routing/formats.hpp"

#include <fmt/format.h>

#include "host/families/vehicle_routing/fleet_input.hpp"

namespace stagewise::detail::families::vehicle_routing {
namespace {

int stated_vehicles(TsplibFile& file) {
  if (file.has("vehicles")) return to_integer(file.key("vehicles"), "VEHICLES", 1, kMostJobs);
  constexpr std::string_view kPhrase = "trucks:";
  const std::size_t at = file.comments.find(kPhrase);
  if (at == std::string::npos) return 0;
  const auto words = split(std::string_view(file.comments).substr(at + kPhrase.size()), " \t,)");
  return !words.empty() && is_number(words[0])
             ? to_integer({words[0], 0}, "the number of trucks", 1, kMostJobs)
             : 0;
}

/// The seven fields that Solomon's and Li and Lim's files start a site's line with: id x y demand
/// ready due service.
FleetInput::Site& read_site(const std::vector<Token>& row, FleetInput& fleet) {
  const int expected = size_of(fleet.sites);
  if (to_integer(row[0], "a site's number", 0, kMostSites) != expected) {
    throw ParseError(row[0].line, fmt::format("expected site {}, found {}", expected, row[0].text));
  }
  fleet.points.push_back({to_real(row[1], "a coordinate"), to_real(row[2], "a coordinate"), 0});
  FleetInput::Site& site = fleet.sites.emplace_back();
  site.earliest = to_number(row[4], "a ready time");
  site.latest = to_number(row[5], "a due time");
  site.service = to_number(row[6], "a service time");
  site.depot = expected == 0;
  site.line = row[0].line;
  return site;
}

FleetInput fleet_of(const std::vector<Token>& row) {
  FleetInput fleet;
  fleet.vehicles = {{to_integer(row[0], "the number of vehicles", 1, kMostJobs),
                     0,
                     0,
                     {{to_number(row[1], "the capacity")}},
                     {}}};
  return fleet;
}

}  // namespace

Instance read_tsplib(TsplibFile& file) {
  FleetInput fleet;
  fleet.cost = file.read_distances().to_matrix();
  fleet.points = file.points;
  const Sequence depots = file.has("depot_section") ? file.node_list("depot_section") : Sequence{0};
  if (depots.size() != 1)
    throw ParseError(file.key("depot_section").line,
                     "one depot is expected here; the JSON form takes several");
  fleet.vehicles = {{stated_vehicles(file),
                     depots[0],
                     depots[0],
                     {{to_number(file.key("capacity"), "the capacity")}},
                     {}}};
  for (const auto& row : file.node_rows("demand_section", 1)) {
    FleetInput::Site& site = fleet.sites.emplace_back();
    site.delivery = {to_number(row[0], "a demand")};
    site.line = row[0].line;
    site.depot = size_of(fleet.sites) == depots[0] + 1;
    if (file.has("service_time") && !site.depot)
      site.service = to_number(file.key("service_time"), "the service time");
  }
  const auto for_each_row = [&](const std::string& name, std::size_t fields, const auto& read) {
    if (!file.has(name)) return;
    auto site = fleet.sites.begin();
    for (const auto& row : file.node_rows(name, fields)) read(*site++, row);
  };
  for_each_row("service_time_section", 1, [](auto& site, const auto& row) {
    site.service = to_number(row[0], "a service time");
  });
  for_each_row("time_window_section", 2, [](auto& site, const auto& row) {
    site.earliest = to_number(row[0], "a window's start");
    site.latest = to_number(row[1], "a window's end");
    site.line = row[0].line;
  });
  // With no windows nobody waits, so a limit on a route's length and service is one on its end.
  if (file.has("distance") && !file.has("time_window_section")) {
    fleet.sites[depots[0]].latest = to_number(file.key("distance"), "the longest route");
  }
  return fleet.build(file.facts);
}

bool is_solomon(const Text& text) { return text.has_heading("vehicle", 1) && text.has("capacity"); }

Instances read_solomon(const Text& text) {
  Scanner scanner(std::span<const Token>(text.lines).subspan(text.find("vehicle")));
  scanner.skip_headings();
  FleetInput fleet = fleet_of(scanner.row("the number of vehicles and their capacity", 2));
  scanner.skip_headings();
  do {
    const auto row = scanner.row("a customer's line", 7);
    read_site(row, fleet).delivery = {to_number(row[3], "a demand")};
  } while (!scanner.at_end() && lower(scanner.peek()) != "eof");
  scanner.expect_end();
  Facts facts = text.facts("vrp");
  fleet.measure(Metric::kEuclidean, {Rounding::Direction::kDown, 1}, text.options, facts);
  return just(fleet.build(facts));
}

Instances read_li_lim(const Text& text) {
  Scanner scanner(text.lines);
  scanner.skip_headings();
  const auto head = scanner.row("the number of vehicles, their capacity and their speed", 3);
  // The published files say 0 or 1, and mean that time is distance.
  to_integer(head[2], "the speed", 0, 1);
  FleetInput fleet = fleet_of(head);
  Sequence delivered_at;
  do {
    const auto row = scanner.row("a stop's line", 9);
    FleetInput::Site& site = read_site(row, fleet);
    site.pickup = {to_number(row[3], "a demand", Sign::kAny)};
    const int pickup = to_integer(row[7], "a pickup's number", 0, kMostSites);
    site.picked_up_at = pickup == 0 ? -1 : pickup;
    delivered_at.push_back(to_integer(row[8], "a delivery's number", 0, kMostSites));
  } while (!scanner.at_end());
  const int count = size_of(fleet.sites);
  for (int stop = 0; stop < count; ++stop) {
    const FleetInput::Site& site = fleet.sites[stop];
    const bool delivers = site.picked_up_at >= 0;
    const int partner = delivers ? site.picked_up_at : delivered_at[stop];
    const bool paired = partner < count && (partner == 0) == (stop == 0) &&
                        (!delivers || delivered_at[stop] == 0) &&
                        (stop == 0 || (delivers ? delivered_at[partner]
                                                : fleet.sites[partner].picked_up_at) == stop);
    if (!paired)
      throw ParseError(
          site.line,
          fmt::format("stop {} and its partner {} do not name each other: is the file cut short?",
                      stop, partner));
    const Number& load = site.pickup[0];
    const Number& other = fleet.sites[partner].pickup[0];
    if (load.digits != -other.digits || load.places != other.places ||
        (delivers && load.digits > 0)) {
      throw ParseError(site.line, "a delivery's demand must be its pickup's, negated");
    }
  }
  Facts facts = text.facts("vrp");
  facts.notes.emplace_back(
      "the distance is minimised; published values first minimise the vehicles, which --vehicles "
      "limits");
  fleet.measure(Metric::kEuclidean, kFineRounding, text.options, facts);
  return just(fleet.build(facts));
}

}  // namespace stagewise::detail::families::vehicle_routing
