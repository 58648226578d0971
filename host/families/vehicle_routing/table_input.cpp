#include "host/families/vehicle_routing/table_input.hpp"

#include <fmt/format.h>

#include "host/families/vehicle_routing/fleet_input.hpp"
#include "host/tables/places.hpp"

namespace stagewise::detail::families::vehicle_routing {
namespace {

/// The one number of a column about the fleet, which any of its rows may give.
Number fleet_number(const Sheet& sheet, std::string_view role) {
  Number found = Number::none();
  for (const Number& number : sheet.numbers(role, Sheet::Blanks::kAbsent)) {
    if (number.digits == 0) continue;
    if (!found.absent && (found.digits != number.digits || found.places != number.places))
      throw ParseError(
          number.line,
          fmt::format("the `{}` column has different numbers; the JSON form takes a mixed fleet",
                      role));
    found = number;
  }
  return found;
}

FleetInput::Vehicle read_fleet(const Sheet& sheet, Facts& facts) {
  const std::string given = sheet.text.option(kCapacityOption);
  const Number capacity =
      given.empty() ? fleet_number(sheet, "capacity") : to_number({given, 0}, "--capacity");
  const bool loads = sheet.has("demand") || sheet.has("pickup");
  const int line = sheet.table.header.line;
  if (!capacity.absent && !loads) sheet.column("demand");
  const bool asked = !sheet.text.options.problem.empty();
  if (capacity.absent && loads && (asked || sheet.has("capacity")))
    throw ParseError(
        line, "there are demands but no capacity; give --capacity Q, or add a `capacity` column");
  FleetInput::Vehicle vehicle;
  if (const Number count = fleet_number(sheet, "vehicles"); !count.absent)
    vehicle.count =
        to_integer({format_decimal(count.digits, std::clamp(count.places, 0, 18)), count.line},
                   "the number of vehicles", 1, kMostJobs);
  if (!capacity.absent) {
    vehicle.compartments = {{capacity}};
  } else if (!asked && vehicle.count == 0) {
    vehicle.count = 1;
    if (loads)
      facts.warn(
          "the demands were ignored; --capacity Q, or a `capacity` column, plans routes for a "
          "fleet");
  }
  return vehicle;
}

}  // namespace

Instance read_table(Sheet& sheet) {
  take_as_places(sheet);
  if (has_loads(sheet)) {
    for (const std::string_view role : {"tail", "weight"}) sheet.let_stand_for(role, "demand");
  }
  const bool prizes = has_prizes(sheet);
  const bool goods = sheet.has("goods") && sheet.about(sheet.all("goods")[0]).has_quantities();
  Facts facts =
      sheet.facts("vrp", "places",
                  {"x", "y", "z", "lat", "lon", "release", "deadline", "service", "demand",
                   "pickup", "capacity", "vehicles", prizes ? "prize" : "x", goods ? "goods" : "x"},
                  {"step"});
  facts.reading += "; the first is the depot";
  FleetInput fleet;
  fleet.roads = read_places(
      sheet, sheet.has("release") || sheet.has("deadline") || sheet.text.options.has(kHoursOption),
      facts);
  fleet.vehicles = {read_fleet(sheet, facts)};
  const auto [earliest, latest] = read_windows(sheet);
  const std::vector<Number> service = sheet.times("service", Sheet::Blanks::kAbsent);
  const std::vector<Number> demands = sheet.numbers("demand", Sheet::Blanks::kAbsent);
  const std::vector<Number> pickups = sheet.numbers("pickup", Sheet::Blanks::kAbsent);
  const auto worth =
      prizes ? sheet.numbers("prize", Sheet::Blanks::kAbsent) : std::vector<Number>{};
  const auto releases =
      goods ? sheet.times("goods", Sheet::Blanks::kAbsent) : std::vector<Number>{};
  if (prizes && std::any_of(worth.begin() + 1, worth.end(),
                            [](const Number& prize) { return !prize.absent && prize.digits == 0; }))
    facts.warn("a prize of 0 makes a visit optional and worthless; a blank cell makes it required");
  for (std::size_t row = 0; row < earliest.size(); ++row) {
    FleetInput::Site& site =
        fleet.sites.emplace_back(FleetInput::Site{.earliest = earliest[row],
                                                  .latest = latest[row],
                                                  .depot = row == 0,
                                                  .line = sheet.table.rows[row].line});
    if (!service.empty()) site.service = service[row];
    if (!demands.empty()) site.delivery = {demands[row]};
    if (!pickups.empty()) site.pickup = {pickups[row]};
    if (prizes) site.prize = worth[row];
    if (goods) site.release = releases[row];
    if (row == 0 && (site.service.digits != 0 || (!demands.empty() && demands[0].digits != 0)))
      throw ParseError(site.line,
                       "the first row is the depot, and must have no demand and no service time");
    if (row > 0 && std::ranges::any_of(sheet.table.rows[row].cells, [](const std::string& cell) {
          return lower(cell) == "depot";
        }))
      throw ParseError(site.line, "the depot must be the first row, and the only one");
  }
  return fleet.build(facts, sheet.text);
}

}  // namespace stagewise::detail::families::vehicle_routing
