#include "host/families/vehicle_routing/formats.hpp"

#include <fmt/format.h>

#include "host/families/vehicle_routing/fleet_input.hpp"

namespace stagewise::detail::families::vehicle_routing {
namespace {

/// The seven fields that Solomon's and Li and Lim's files start a site's line with: id x y demand
/// ready due service.
FleetInput::Site& read_site(const std::vector<Token>& row, FleetInput& fleet) {
  const int expected = size_of(fleet.sites);
  if (to_integer(row[0], "a site's number", 0, kMostSites) != expected) {
    throw ParseError(row[0].line, fmt::format("expected site {}, found {}", expected, row[0].text));
  }
  fleet.roads.points.push_back(
      {to_real(row[1], "a coordinate"), to_real(row[2], "a coordinate"), 0});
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
  fleet.measure({Rounding::Direction::kDown, 1}, text.options, facts);
  return just(fleet.build(facts, text));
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
  fleet.require_paired(delivered_at);
  Facts facts = text.facts("vrp");
  if (text.options.objective.empty())
    facts.notes.emplace_back(
        "the distance is minimised; published values first minimise the vehicles, as --objective "
        "vehicles does");
  fleet.measure(kFineRounding, text.options, facts);
  return just(fleet.build(facts, text));
}

}  // namespace stagewise::detail::families::vehicle_routing
