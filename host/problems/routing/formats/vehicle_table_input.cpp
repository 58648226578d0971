#include <fmt/format.h>

#include "host/input/text/unicode.hpp"
#include "host/problems/routing/formats/routing_formats.hpp"

namespace stagewise::detail::families::routing {
namespace {

int count_in(const Number& number, int least) {
  return to_integer({format_decimal(number.digits, std::clamp(number.places, 0, 18)), number.line},
                    "a count", least, kMostJobs);
}

int depots_of(const Places& places) {
  return static_cast<int>(std::ranges::count(places.rows, true, &Place::depot));
}

/// A depot's own numbers, or else those that any customer's row gives for all.
std::vector<Number> fleet_numbers(
    const Places& places, int depot, const char* what,
    const std::function<std::vector<Number>(const Place&)>& numbers_of) {
  std::vector<Number> found = numbers_of(places.rows[depot]);
  const bool own = std::ranges::any_of(found, &Number::digits);
  if (!own) found.clear();
  const bool several = depots_of(places) > 1;
  for (const Place& place : places.rows) {
    const std::vector<Number> numbers = numbers_of(place);
    if (std::ranges::none_of(numbers, &Number::digits) || (several && (own || place.depot)))
      continue;
    if (!found.empty() && !std::ranges::equal(found, numbers, same_number))
      throw ParseError(
          place.line,
          fmt::format("the `{}` column has different numbers; --fleet takes a table of vehicles",
                      what));
    found = numbers;
  }
  return found;
}

std::vector<Number> given_capacity(const Text& text, const Places& places) {
  const std::string given = text.option(kCapacityOption);
  return collect(split(given, places.loads.size() > 1 ? "," : ""),
                 [](std::string_view part) { return to_number({trim(part), 0}, "--capacity"); });
}

/// A vehicle's one compartment, or none without loads. Asks unless each load has a capacity.
std::vector<std::vector<Number>> compartments_of(const std::vector<Number>& capacity,
                                                 const Places& places, const Text& text) {
  if (capacity.size() == places.loads.size())
    return std::vector(capacity.empty() ? 0 : 1, capacity);
  if (places.loads.empty())
    throw ParseError(0,
                     "there is a capacity, but the table has no `demand` column; --columns "
                     "HEADING=demand names one");
  std::vector<Answer> answers{{kCapacityOption,
                               joined(places.loads, ",", [](const Load&) { return "Q"; }),
                               "what each vehicle can carry"}};
  for (const Load& load : places.loads) answers.push_back(load.ignored);
  text.ask(0,
           fmt::format("there are demands but no capacity{}.",
                       capacity.empty() ? "" : " for each kind of them"),
           answers);
  return {};
}

/// One type for each depot.
void read_own_columns(const Text& text, const Places& places, FleetInput& fleet) {
  for (int depot = 0; depot < depots_of(places); ++depot) {
    std::vector<Number> capacity = given_capacity(text, places);
    if (capacity.empty()) capacity = fleet_numbers(places, depot, "capacity", &Place::capacity);
    const auto compartments = compartments_of(capacity, places, text);
    const std::vector<Number> count = fleet_numbers(
        places, depot, "vehicles", [](const Place& place) { return std::vector{place.vehicles}; });
    if (depots_of(places) > 1 && places.rows[depot].vehicles.digits == 0 &&
        std::ranges::any_of(places.rows,
                            [](const Place& place) { return !place.vehicles.absent; })) {
      if (!places.rows[depot].vehicles.absent) continue;
      throw ParseError(places.rows[depot].line,
                       "with several depots, each needs its own number of `vehicles`");
    }
    FleetInput::Vehicle& vehicle = fleet.vehicles.emplace_back(
        FleetInput::Vehicle{count.empty() ? 0 : count_in(count[0], 1), depot, depot, compartments});
    if (capacity.empty() && count.empty() && text.options.problem.empty()) vehicle.count = 1;
  }
}

/// The role of a column of numbers in a table of vehicles.
Role role_of_numbers(const Sheet& sheet, int index) {
  using enum Role;
  const Column& column = sheet.about(index);
  const Heading& heading = column.heading;
  const std::vector<std::string> all = words_of(sheet.table.header.cells[index]);
  const auto has_only = [&](std::string_view list) {
    return std::ranges::all_of(
        all, [&](const std::string& word) { return Heading(word).has_word(list); });
  };
  if (heading.has_word("speed geschwindigkeit vitesse velocidad* snelheid"))
    return std::ranges::count(all, "mph") + std::ranges::count(all, "s") == 0 ? kSpeed : kUnknown;
  if (heading.has_word("cost* *kosten cout* rate price")) {
    if (heading.has_word("fix* daily day hire")) return kFixedCost;
    const bool by_distance =
        heading.has_word("distance variable") || std::ranges::count(all, "km") > 0;
    return by_distance && std::ranges::none_of(all, is_number) ? kDistanceCost : kFigure;
  }
  if (heading.has_word("trips")) return kTrips;
  constexpr std::string_view kCounting =
      "count quantity qty available units anzahl aantal cantidad nombre stuck vehicles trucks vans";
  if (has_only(fmt::format("{} number no nr num numero of de total vehicle truck van fleet size",
                           kCounting))) {
    if (heading.has_word(kCounting) || heading.has_word("size")) return kVehicles;
    if (all.size() > 1 || (sheet.table.rows.size() > 1 && counts_up(sheet.table.texts(index))))
      return kName;
    sheet.ask_role(index, "may count the vehicles, or name them.", {kVehicles, kName});
    return kIgnore;
  }
  if (heading.has_word("payload nutzlast") || Roles{kDemand, kWeight}.has(heading.role))
    return kCapacity;
  if (index == 0 && counts_up(sheet.table.texts(0)) && column.role == kUnknown) return kName;
  return column.role == kVehicles ? kUnknown : column.role;
}

void take_as_vehicles(Sheet& sheet) {
  using enum Role;
  for (int index = 0; index < sheet.table.width(); ++index) {
    const Column& column = sheet.about(index);
    const Heading& heading = column.heading;
    if (column.given || column.role == kIgnore || column.has_moments()) continue;
    if (heading.has_word("depot* base home location site warehouse lager") ||
        (!column.has_quantities() && !heading.has_word("van") &&
         Roles{kOpens, kCloses, kFrom, kTo}.has(heading.role))) {
      sheet.set_role(index, heading.has_word("end to finish return* ziel") ? kTo : kDepot);
    } else if (column.has_quantities()) {
      sheet.set_role(index, role_of_numbers(sheet, index));
    } else if (column.role != kWindow) {
      sheet.set_role(index, index == 0 || kLabelRoles.has(column.role) ? kName : kUnknown);
    }
  }
  take_windows(sheet);
}

/// Reads the rows of --fleet. Those that are alike make one type.
class FleetSheet {
 public:
  FleetSheet(const Text& file, Places& places) : sheet_(Records(file)), places_(places) {
    using enum Role;
    take_as_vehicles(sheet_);
    const Roles used{kCapacity,     kVehicles, kDepot, kTo,      kFixedCost,
                     kDistanceCost, kSpeed,    kTrips, kRelease, kDeadline};
    const Facts facts = sheet_.facts(
        "vrp", {"vehicles", used, {}, {kCapacity, kVehicles, kFixedCost, kDistanceCost}});
    places.facts.reading += fmt::format("; from {}, {}", quote(file.path), facts.reading);
    sheet_.settle(used);
    hours_ = {sheet_.times(kRelease), sheet_.times(kDeadline)};
    if (depots_ > 1 && !sheet_.has(kDepot))
      throw ParseError(sheet_.table.header.line,
                       "there are several depots, so the vehicles need a `depot` column");
  }

  void read(FleetInput& fleet) {
    const auto capacities = read_capacities(sheet_, places_.loads);
    const std::vector<std::string> names = sheet_.names();
    std::map<std::string, int> types;
    std::vector<std::string> members;
    for (int index = 0; index < size_of(sheet_.table.rows); ++index) {
      const Row& row = sheet_.table.rows[index];
      const int count = has(row, Role::kVehicles) ? count_in(number(row, Role::kVehicles), 0) : 1;
      if (count == 0) continue;
      std::string key;
      for (int column = 0; column < sheet_.table.width(); ++column) {
        if (!(kLabelRoles | Roles{Role::kRemark, Role::kUnknown, Role::kIgnore, Role::kVehicles})
                 .has(sheet_.about(column).role))
          key += row.cells[column] + "\n";
      }
      const auto [type, added] = types.emplace(key, size_of(types));
      if (size_of(types) > kMostVehicleTypes)
        throw ParseError(row.line,
                         fmt::format("a fleet may have {} types at most", kMostVehicleTypes));
      if (added) fleet.vehicles.push_back(vehicle_in(index, capacities[index]));
      fleet.vehicles[type->second].count =
          std::min(fleet.vehicles[type->second].count + count, kMostJobs);
      members.resize(types.size());
      members[type->second] +=
          (added ? "" : ", ") + (names.empty() ? fmt::format("line {}", row.line) : names[index]);
    }
    if (types.empty()) throw ParseError(sheet_.table.header.line, "there are no vehicles");
    for (int type = 0; type < size_of(members) && members.size() > 1; ++type)
      places_.facts.notes.push_back(fmt::format("vehicle type {} is {}", type + 1, members[type]));
    fleet.has_speeds = sheet_.has(Role::kSpeed);
  }

 private:
  bool has(const Row& row, Role role) const {
    return sheet_.has(role) && !trim(row.cells[sheet_.column(role)], "-").empty();
  }
  Number number(const Row& row, Role role) const { return sheet_.number(row, sheet_.column(role)); }

  FleetInput::Vehicle vehicle_in(int index, std::vector<Number> capacity) {
    using enum Role;
    const Row& row = sheet_.table.rows[index];
    const int start = depot_in(row, kDepot);
    const int end = has(row, kTo) ? depot_in(row, kTo) : start;
    FleetInput::Vehicle vehicle{0, with_hours(start, index), with_hours(end, index)};
    if (capacity.empty()) capacity = given_capacity(sheet_.text, places_);
    if (std::ranges::any_of(capacity, &Number::absent))
      throw ParseError(row.line, "the vehicle has no capacity");
    vehicle.compartments = compartments_of(capacity, places_, sheet_.text);
    if (has(row, kFixedCost)) vehicle.cost = number(row, kFixedCost);
    if (sheet_.has(kDistanceCost)) vehicle.rate = number(row, kDistanceCost);
    if (sheet_.has(kSpeed)) vehicle.speed = number(row, kSpeed);
    if (has(row, kTrips)) vehicle.trips = count_in(number(row, kTrips), 1);
    return vehicle;
  }

  int depot_in(const Row& row, Role role) const {
    if (!has(row, role) && depots_ == 1) return 0;
    const std::string& label = row.cells[sheet_.column(role)];
    for (int depot = 0; depot < depots_; ++depot) {
      if (places_.rows[depot].is_called(label)) return depot;
    }
    throw ParseError(row.line, quote(label) + " is none of the depots that routes may start from");
  }

  /// The depot, or a copy of it that is open only while the vehicle is at work.
  int with_hours(int depot, int index) {
    Place own = places_.rows[depot];
    // Where the depot is open over midnight, what is before its opening is on the next day.
    const Number opening = own.earliest;
    const bool overnight =
        opening.spelling.clock && own.latest.spelling.clock && own.latest.digits < opening.digits;
    const auto moment = [&](const Number& time, std::int64_t after) {
      const std::int64_t seconds = time.scaled_down(0).value_or(0);
      const bool next_day = time.spelling.clock && !time.spelling.dated() && seconds < after;
      return time.scaled_down(6).value_or(0) + (next_day ? std::int64_t{kDay} * 1'000'000 : 0);
    };
    const auto narrow = [&](const std::vector<Number>& times, Number& time, int sense,
                            std::int64_t after) {
      if (times.empty() || times[index].absent) return;
      const Number& shift = times[index];
      if (!time.absent && time.digits != 0 &&
          (time.unit != shift.unit || time.spelling.dated() != shift.spelling.dated()))
        throw ParseError(shift.line, "write the vehicles' hours as those of the depots are");
      if (time.absent ||
          sense * moment(shift, after) > sense * moment(time, overnight ? opening.digits : 0))
        time = shift;
    };
    narrow(hours_[0], own.earliest, 1, overnight ? own.latest.digits : 0);
    narrow(hours_[1], own.latest, -1,
           overnight           ? opening.digits
           : hours_[0].empty() ? 0
                               : hours_[0][index].digits);
    std::vector<Place>& rows = places_.rows;
    for (int place = 0; place < size_of(rows); ++place) {
      if (origin_[place] == depot && same_number(rows[place].earliest, own.earliest) &&
          same_number(rows[place].latest, own.latest))
        return place;
    }
    rows.push_back(own);
    origin_.push_back(depot);
    if (!places_.facts.names.empty()) places_.facts.names.push_back(own.name);
    Sequence order = identity(size_of(rows) - 1);
    order.push_back(depot);
    places_.roads = places_.roads.among(order);
    places_.times = reordered(places_.times, order);
    return size_of(rows) - 1;
  }

  Sheet sheet_;
  Places& places_;
  int depots_ = depots_of(places_);
  Sequence origin_ = identity(size_of(places_.rows));  ///< The place that each is, or is a copy of.
  std::array<std::vector<Number>, 2> hours_;
};

}  // namespace

void read_vehicles(const Text& text, Places& places, FleetInput& fleet) {
  if (!text.options.has(kFleetOption)) return read_own_columns(text, places, fleet);
  for (const Place& place : places.rows) {
    if (place.vehicles.digits != 0 || std::ranges::any_of(place.capacity, &Number::digits))
      throw ParseError(place.line,
                       "--fleet gives the vehicles, so leave out the `capacity` and `vehicles` "
                       "here with --columns HEADING=ignore");
  }
  text.read_companion(kFleetOption,
                      [&](const Text& file) { FleetSheet(file, places).read(fleet); });
}

}  // namespace stagewise::detail::families::routing
