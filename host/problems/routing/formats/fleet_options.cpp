#include "host/problems/routing/formats/fleet_options.hpp"

#include <fmt/format.h>

#include "host/input/text/time_text.hpp"
#include "host/problems/routing/fleet_terms.hpp"

namespace stagewise::detail {
namespace {

/// From Regulation (EC) No 561/2006, without its exceptions. The shift is what a daily rest leaves
/// of 24 hours.
constexpr std::string_view kEuropeanHours =
    "driving=270min,break=45min,daily_driving=540min,shift=780min,rest=660min";

void read_hours(std::string_view list, const Text& text, FleetInput& fleet) {
  for (const std::string_view item : split(list, ",")) {
    const std::size_t equals = item.find('=');
    std::string name = lower(trim(item.substr(0, equals)));
    std::ranges::replace(name, '-', '_');
    if (name == "eu" && equals == std::string_view::npos) {
      read_hours(kEuropeanHours, text, fleet);
      continue;
    }
    const auto* const known = std::ranges::find(kHoursNames, name);
    if (known == kHoursNames.end() || equals == std::string_view::npos)
      throw InputError(
          "the driving hours take eu, or NAME=TIME for driving, working, break, "
          "daily-driving, shift and rest; not " +
          quote(item));
    const std::string_view length = trim(item.substr(equals + 1));
    if (lower(length) == "none") {
      fleet.hours.erase(*known);
    } else {
      fleet.hours[*known] = to_time({length, 0}, "a time for " + name, given_date_order(text));
    }
  }
}

void read_speeds(std::string_view list, const Text& text, FleetInput& fleet) {
  for (const std::string_view item : split(list, ",")) {
    const std::size_t equals = item.find('=');
    if (equals == std::string_view::npos)
      throw InputError("--speeds takes TIME=SPEED, as in 7:00=0.5,9:30=1; not " + quote(item));
    fleet.periods.push_back(
        {to_time({trim(item.substr(0, equals)), 0}, "a time in --speeds", given_date_order(text)),
         to_number({trim(item.substr(equals + 1)), 0}, "a speed")});
  }
}

/// Each vehicle costs a power of ten more, which is above all other costs together.
void put_vehicles_first(FleetData& data, Facts& facts) {
  const long double others = 2 * dearest_step_of(data) * data.customers;
  require_representable(100 * others, "the total cost");
  std::int64_t cost = facts.value_divisor;
  while (cost <= others) cost *= 10;
  for (FleetData::Vehicle& vehicle : data.vehicles) vehicle.fixed_cost += cost;
  facts.value_is_time = false;
  facts.notes.push_back(fmt::format("the value counts {} for each vehicle, and then the cost",
                                    facts.value_scale().format(cost)));
}

}  // namespace

std::unique_ptr<Problem> build_fleet(FleetData data, const ProblemOptions& options, Facts& facts) {
  data.makespan = facts.objective == "makespan";
  if (options.has(kVehiclesOption)) {
    if (data.vehicles.size() > 1)
      throw InputError(
          "--vehicles does not apply to several depots or types of vehicle: give each its count, "
          "in the file or with --fleet");
    data.vehicles[0].count = options.count(kVehiclesOption);
  }
  if (facts.objective == "vehicles") put_vehicles_first(data, facts);
  const auto open =
      std::ranges::count_if(data.vehicles, [](const auto& vehicle) { return vehicle.end < 0; });
  facts.form = SolutionForm::kRoutes;
  facts.reading += open == 0 ? "; routes that end at a depot"
                             : fmt::format("; {}routes are open, and do not return",
                                           open < size_of(data.vehicles) ? "some " : "");
  return make_vehicle_routing(std::move(data));
}

void apply_fleet_options(const Text& text, FleetInput& fleet) {
  if (const std::string given = text.option(kHoursOption); !given.empty()) {
    fleet.hours.clear();
    read_hours(given, text, fleet);
  }
  if (const std::string given = text.option(kSpeedsOption); !given.empty()) {
    fleet.periods.clear();
    read_speeds(given, text, fleet);
  }
  const std::string trips = text.option(kTripsOption);
  const std::string cost = text.option(kVehicleCostOption);
  const std::string speed = fleet.roads.take_speed(text) ? text.option(kSpeedOption) : "";
  if (!speed.empty() && std::exchange(fleet.has_speeds, true))
    throw InputError("the vehicles have speeds of their own, so --speed does not apply");
  for (FleetInput::Vehicle& vehicle : fleet.vehicles) {
    if (!speed.empty()) {
      const Number factor = to_number({speed, 0}, "a number of km/h for --speed");
      if (__builtin_mul_overflow(vehicle.speed.digits, factor.digits, &vehicle.speed.digits))
        throw InputError("--speed has too many digits");
      vehicle.speed.places += factor.places;
    }
    if (!trips.empty())
      vehicle.trips =
          trips == "unlimited" ? kUnlimitedTrips : to_integer({trips, 0}, "--trips", 1, kMostJobs);
    if (!cost.empty()) vehicle.cost = to_number({cost, 0}, "--vehicle-cost");
  }
  text.option(kRedistributeOption);
  fleet.redistributes = fleet.redistributes || text.options.has(kRedistributeOption);
}

void read_time_rules(const JsonField& root, const Text& text, int sites, FleetInput& fleet) {
  if (root.has("hours") && root["hours"].json().is_string()) {
    read_hours(root["hours"].text(), text, fleet);
  } else if (root.has("hours")) {
    root["hours"].allow_only({kHoursNames.begin(), kHoursNames.end()});
    for (const std::string_view name : kHoursNames) {
      if (root["hours"].has(std::string(name)))
        fleet.hours[name] = root["hours"][std::string(name)].time(text);
    }
  }
  for (const JsonField& field : root.items_of("periods")) {
    field.allow_only({"from", "speed", "times"});
    FleetInput::Period& period =
        fleet.periods.emplace_back(FleetInput::Period{field["from"].time(text)});
    if (field.has("speed") == field.has("times")) field.fail("needs either `speed` or `times`");
    if (field.has("speed")) period.speed = field["speed"].number();
    if (field.has("times")) period.time = field["times"].matrix(sites, sites, Sign::kNotNegative);
  }
}

}  // namespace stagewise::detail
