// The routing files of Solomon, of Li and Lim, and of Cordeau.
#include <fmt/format.h>

#include "host/problems/routing/formats/routing_formats.hpp"

namespace stagewise::detail::families::routing {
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
  const int count = to_integer(row[0], "the number of vehicles", 1, kMostJobs);
  return {.vehicles = {{.count = count, .compartments = {{to_number(row[1], "the capacity")}}}}};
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
  return just(fleet.build_measured({Rounding::Direction::kDown, 1}, text.facts("vrp"), text));
}

Instances read_li_lim(const Text& text) {
  Scanner scanner = Scanner::after_headings(text);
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
  return just(fleet.build_measured(kFineRounding, facts, text));
}

// The first line has the type, and the numbers of vehicles at each depot, customers and depots.
// Then come each depot's longest route and capacity, and the sites.
Instances read_cordeau(const Text& text) {
  Scanner scanner(text.lines);
  const auto head = scanner.row("the type, and the numbers of vehicles, customers and depots", 4);
  const int type = to_integer(head[0], "the type", 0, 7);
  const int count = to_integer(head[1], "the number of vehicles", 1, kMostJobs);
  const int customers = to_integer(head[2], "the number of customers", 1, kMostSites);
  const int depots = to_integer(head[3], "the number of depots", 1, kMostVehicleTypes);
  const bool depots_last = type == 2 || type == 6;
  FleetInput fleet;
  std::vector<Number> longest;
  for (int depot = 0; depot < depots; ++depot) {
    const auto row = scanner.row("the longest route and the capacity", 2);
    const int site = depots_last ? customers + depot : 0;
    longest.push_back(to_number(row[0], "the longest route"));
    fleet.vehicles.push_back({count, site, site, {{to_number(row[1], "the capacity")}}});
  }
  for (int number = depots_last ? 1 : 0; number <= customers + (depots_last ? depots : 0);
       ++number) {
    const auto row = scanner.row("a site's line");
    constexpr std::size_t kLeadingFields = 7;
    if (row.size() < (type >= 4 ? kLeadingFields : 5))
      throw ParseError(row[0].line, "the site's line is too short");
    to_integer(row[0], "the site's number", number, number);
    fleet.roads.points.push_back(
        {to_real(row[1], "a coordinate"), to_real(row[2], "a coordinate"), 0});
    FleetInput::Site& site =
        fleet.sites.emplace_back(FleetInput::Site{.delivery = {to_number(row[4], "a demand")},
                                                  .service = to_number(row[3], "a service time"),
                                                  .depot = number == 0 || number > customers,
                                                  .line = row[0].line});
    if (depots_last && !site.depot && row.size() > kLeadingFields &&
        to_integer(row[6], "the number of choices", 0, kMostJobs) < depots)
      throw InputError(fmt::format(
          "customer {} may use only some depots; the JSON form says so with `allowed`", number));
    if (type < 4) continue;
    site.earliest = to_number(row[row.size() - 2], "a window's start");
    site.latest = to_number(row.back(), "a window's end");
  }
  scanner.expect_end();
  if (type % 2 != 0 || (!depots_last && depots > 1))
    throw InputError(
        "this is one of Cordeau's periodic or site-dependent problems, which are not supported");
  for (int depot = 0; depot < depots; ++depot) {
    // With no windows nobody waits, so a limit on a route's duration is one on its end.
    if (type < 4 && longest[depot].digits != 0)
      fleet.sites[fleet.vehicles[depot].start].latest = longest[depot];
    if (type >= 4 && longest[depot].digits != longest[0].digits)
      throw InputError("with windows, all depots must have the same longest route");
  }
  if (type >= 4 && longest[0].digits != 0) fleet.hours["shift"] = longest[0];
  return just(fleet.build_measured(kFineRounding, text.facts("vrp"), text));
}

}  // namespace stagewise::detail::families::routing
