// The routing files of López-Ibáñez and Blum (TSPTW), Solomon, and Li and Lim.
#include <fmt/core.h>

#include "host/io/fleet_input.hpp"
#include "host/io/formats/formats.hpp"

namespace stagewise::detail {
namespace {

/// The seven fields that both formats start a site's line with: id x y demand ready due service.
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

Instances read_time_windows(const Text& text) {
  Scanner scanner(text.lines);
  scanner.skip_headings();
  const int size =
      to_integer(scanner.row("the number of nodes", 1)[0], "the number of nodes", 1, kMostSites);
  std::vector<Number> travel =
      scanner.numbers(static_cast<std::size_t>(size) * size, "a travel time");
  std::vector<Number> earliest;
  std::vector<Number> latest;
  for (int node = 0; node < size; ++node) {
    const auto row = scanner.row("a time window", 2);
    earliest.push_back(to_number(row[0], "a window's start"));
    latest.push_back(to_number(row[1], "a window's end"));
  }
  scanner.expect_end();
  return just(timed_tour_instance(std::move(travel), earliest, latest, text));
}

Instance timed_tour_instance(std::vector<Number> travel, const std::vector<Number>& earliest,
                             const std::vector<Number>& latest, const Text& text) {
  Facts facts = text.facts("tsptw");
  ConstrainedTourData data;
  const Matrix listed = listed_distances(std::move(travel), size_of(earliest), text.options, facts);
  const int decimals = std::max(facts.time_decimals, decimals_of({earliest, latest}));
  data.travel = rescaled(listed, std::exchange(facts.time_decimals, decimals), decimals);
  data.earliest = scale(earliest, decimals);
  data.latest = scale(latest, decimals);
  for (std::size_t node = 0; node < latest.size(); ++node) {
    if (data.latest[node] < data.earliest[node])
      throw ParseError(latest[node].line,
                       fmt::format("the window of node {} ends before it starts", node + 1));
  }
  return {facts, std::move(data)};
}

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

}  // namespace stagewise::detail
