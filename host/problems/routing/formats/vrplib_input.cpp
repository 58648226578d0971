#include <fmt/format.h>

#include "host/problems/routing/formats/routing_formats.hpp"

namespace stagewise::detail::families::routing {
namespace {

using Fields = std::vector<Token>;

std::vector<Number> amounts_in(const Fields& fields, const char* what) {
  return collect(fields, [&](const Token& field) { return to_number(field, what); });
}

/// Calls `read(site, fields)` for each line of the section, if there is one.
template <class Read>
void for_each_site(TsplibFile& file, FleetInput& fleet, const std::string& name, std::size_t fields,
                   Read read) {
  if (!file.has(name)) return;
  auto site = fleet.sites.begin();
  for (const Fields& row : file.node_rows(name, fields)) {
    site->line = row[0].line;
    read(*site++, row);
  }
}

int stated_vehicles(TsplibFile& file) {
  for (const char* key : {"vehicles", "salesmen"}) {
    if (file.has(key)) return to_integer(file.key(key), upper(key), 1, kMostJobs);
  }
  constexpr std::string_view kPhrase = "trucks:";
  const std::size_t at = file.comments.find(kPhrase);
  if (at == std::string::npos) return 0;
  const auto words = split(std::string_view(file.comments).substr(at + kPhrase.size()), " \t,)");
  return !words.empty() && is_number(words[0])
             ? to_integer({words[0], 0}, "the number of trucks", 1, kMostJobs)
             : 0;
}

/// Each line is a demand, a window, a service time and two more numbers: the amounts picked up and
/// delivered, or in a PDPTW the partners.
void read_pickups_and_deliveries(TsplibFile& file, FleetInput& fleet) {
  const bool paired = file.type == "pdptw";
  if (!paired && !file.type.starts_with("vrpspd") && !file.type.starts_with("vrpmpd") &&
      file.type != "mvrpb")
    return;
  Sequence delivered_at;
  for_each_site(file, fleet, "pickup_and_delivery_section", 6,
                [&](FleetInput::Site& site, const Fields& row) {
                  site.earliest = to_number(row[1], "a window's start");
                  site.latest = to_number(row[2], "a window's end");
                  site.service = to_number(row[3], "a service time");
                  site.pickup = {paired ? to_number(row[0], "a demand", Sign::kAny)
                                        : to_number(row[4], "a pickup")};
                  if (!paired) {
                    site.delivery = {to_number(row[5], "a delivery")};
                    return;
                  }
                  site.picked_up_at = to_integer(row[4], "a pickup's number", 0, file.size) - 1;
                  delivered_at.push_back(
                      std::max(to_integer(row[5], "a delivery's number", 0, file.size) - 1, 0));
                });
  if (!delivered_at.empty()) fleet.require_paired(delivered_at);
}

/// Returns whether each site is a backhaul customer.
std::vector<char> read_loads(TsplibFile& file, FleetInput& fleet) {
  const bool has_others = file.has("linehaul_section") || file.has("pickup_and_delivery_section");
  if (!has_others && !file.has("vehicles_max_distance") &&
      (file.has("capacity") || (!file.has("time_window_section") && !file.has("prize_section"))))
    file.key("demand_section");
  for_each_site(file, fleet, file.has("demand_section") ? "demand_section" : "linehaul_section", 0,
                [](auto& site, const Fields& row) { site.delivery = amounts_in(row, "a demand"); });
  std::vector<char> collects(file.size);
  if (!file.is_list("backhaul_section")) {
    for_each_site(file, fleet, "backhaul_section", 0, [&](auto& site, const Fields& row) {
      site.pickup = amounts_in(row, "a pickup");
      collects[&site - fleet.sites.data()] = std::ranges::any_of(site.pickup, &Number::digits);
    });
    return collects;
  }
  for (const int node : file.node_list("backhaul_section")) {
    if (std::exchange(collects[node], 1) == 0)
      std::swap(fleet.sites[node].pickup, fleet.sites[node].delivery);
  }
  return collects;
}

/// Lowers a site's latest time to the limit, less `before`.
void end_by(FleetInput::Site& site, const Number& limit, const Number& before) {
  const std::array numbers{limit, before, site.latest};
  const int decimals = decimals_of({numbers});
  const Numbers scaled = scale(numbers, decimals);
  if (site.latest.absent || scaled[0] - scaled[1] < scaled[2])
    site.latest = {{std::max<std::int64_t>(scaled[0] - scaled[1], 0), decimals}, limit.line};
}

/// LKH-3's DISTANCE limits the time at which a route ends, and zero is no limit. With no windows
/// nobody waits, so PyVRP's limits are such times too.
void read_longest_route(TsplibFile& file, FleetInput& fleet) {
  const bool waits = file.has("time_window_section") || file.has("pickup_and_delivery_section") ||
                     file.has("release_time_section");
  const bool serves =
      std::ranges::any_of(fleet.sites, [](const auto& site) { return site.service.digits != 0; });
  const bool open = file.type == "ovrp";
  for (const std::string key : {"distance", "vehicles_max_duration", "vehicles_max_distance"}) {
    if (!file.has(key) || (key == "vehicles_max_distance" && (waits || serves))) continue;
    if (key == "distance" && file.has("time_window_section") && !open &&
        parse_decimal(file.peek(key)).value_or(Decimal{1}).digits != 0)
      continue;
    const Number limit = to_number(file.key(key), "the longest route");
    if (key == "distance" && limit.digits == 0) continue;
    if (key == "vehicles_max_duration" && (waits || open)) {
      fleet.hours["shift"] = limit;
      continue;
    }
    for (FleetInput::Site& site : fleet.sites) {
      if (site.depot != open) end_by(site, limit, site.service);
    }
  }
}

void read_times(TsplibFile& file, FleetInput& fleet) {
  for (FleetInput::Site& site : fleet.sites) {
    if (file.has("service_time") && !site.depot)
      site.service = to_number(file.key("service_time"), "the service time");
  }
  for_each_site(file, fleet, "service_time_section", 1, [](auto& site, const Fields& row) {
    site.service = to_number(row[0], "a service time");
  });
  for_each_site(file, fleet, "time_window_section", 2, [](auto& site, const Fields& row) {
    site.earliest = to_number(row[0], "a window's start");
    site.latest = to_number(row[1], "a window's end");
  });
  for_each_site(file, fleet, "release_time_section", 1, [](auto& site, const Fields& row) {
    site.release = to_number(row[0], "a release time");
  });
  // Neither LKH-3 nor PyVRP counts a depot's service time.
  for (FleetInput::Site& site : fleet.sites) {
    if (site.depot) site.service = {};
  }
  read_longest_route(file, fleet);
}

/// With backhauls, a route makes its deliveries before any pickup. In a VRPB it makes at least one,
/// and in LKH-3's VRPBTW it need not.
void put_deliveries_first(const std::vector<char>& collects, bool must_deliver, FleetInput& fleet,
                          Facts& facts) {
  const int size = size_of(fleet.sites);
  Grid<char>& allowed = fleet.roads.arcs.allowed;
  if (allowed.rows == 0) allowed = Grid<char>(size, size, 1);
  for (int from = 0; from < size; ++from) {
    for (int to = 0; to < size; ++to) {
      if (collects[to] != 0 ? must_deliver && fleet.sites[from].depot
                            : collects[from] != 0 && !fleet.sites[to].depot)
        allowed(from, to) = 0;
    }
  }
  facts.reading += ", with deliveries before pickups";
}

/// What a file may say of its vehicles: for all in a keyword, or for each in a section of that
/// name.
constexpr std::array<std::string_view, 7> kVehicleFacts{"capacity",
                                                        "vehicles_depot",
                                                        "vehicles_allowed_clients",
                                                        "vehicles_fixed_cost",
                                                        "vehicles_unit_distance_cost",
                                                        "vehicles_max_reloads",
                                                        "vehicles_reload_depot"};

using VehicleLines = std::map<std::string_view, Fields>;

void describe_vehicle(const VehicleLines& lines, const FleetInput& fleet,
                      FleetInput::Vehicle& vehicle) {
  const auto site = [&](const Token& field, const char* what) {
    return to_integer(field, what, 1, size_of(fleet.sites)) - 1;
  };
  const auto depot = [&](const Token& field) {
    if (!fleet.sites[site(field, "a depot's number")].depot)
      throw ParseError(field.line, fmt::format("node {} is no depot", field.text));
    return site(field, "a depot's number");
  };
  for (const auto& [name, fields] : lines) {
    if (name == "capacity") vehicle.compartments = {amounts_in(fields, "a capacity")};
    if (name == "vehicles_depot") vehicle.start = depot(fields[0]);
    if (name == "vehicles_fixed_cost") vehicle.cost = to_number(fields[0], "a vehicle's cost");
    if (name == "vehicles_unit_distance_cost") vehicle.rate = to_number(fields[0], "a unit cost");
    if (name == "vehicles_max_reloads")
      vehicle.trips = 1 + to_integer(fields[0], "the number of reloads", 0, kMostJobs);
    if (name == "vehicles_reload_depot")
      std::ranges::transform(fields, std::back_inserter(vehicle.reloads_at), depot);
    if (name != "vehicles_allowed_clients") continue;
    Sequence& allowed = vehicle.allowed.emplace();
    for (const Token& field : fields) allowed.push_back(site(field, "a client's number"));
    std::erase_if(allowed, [&](int client) { return fleet.sites[client].depot; });
  }
  if (vehicle.end >= 0) vehicle.end = vehicle.start;
  if (!lines.contains("vehicles_max_reloads")) vehicle.trips = kUnlimitedTrips;
  if (vehicle.reloads_at.empty()) vehicle.trips = 1;
}

/// One entry for each vehicle, or one for all if no section tells them apart.
std::vector<VehicleLines> vehicle_lines(TsplibFile& file, int count) {
  std::vector<VehicleLines> all(1);
  for (const std::string_view name : kVehicleFacts) {
    const std::string section = std::string(name) + "_section";
    const bool is_list =
        name == "capacity" || name.ends_with("clients") || name.ends_with("reload_depot");
    if (file.has(section)) {
      if (count == 0) file.key("vehicles");
      const auto rows = file.numbered_rows(section, is_list ? 0 : 1, count, "vehicle",
                                           name.ends_with("reload_depot"));
      all.resize(count, VehicleLines(all[0]));
      for (int index = 0; index < count; ++index) all[index][name] = rows[index];
    } else if (!is_list && file.has(std::string(name))) {
      for (VehicleLines& lines : all) lines[name] = {file.key(std::string(name))};
    }
  }
  return all;
}

/// Vehicles whose lines in every section are alike make one type.
void read_vehicles(TsplibFile& file, const Sequence& depots, FleetInput& fleet) {
  const int count = stated_vehicles(file);
  if (depots.size() > 1 && !file.has("vehicles_depot_section"))
    throw ParseError(
        file.key("depot_section").line,
        "there are several depots, but no VEHICLES_DEPOT_SECTION says which vehicle is at which");
  FleetInput::Vehicle usual{count, depots[0], file.type == "ovrp" ? -1 : depots[0]};
  const bool loaded = std::ranges::any_of(
      fleet.sites, [](const auto& site) { return !site.delivery.empty() || !site.pickup.empty(); });
  const bool listed = file.has("capacity_section");
  if (const std::string given = listed ? "" : file.text.option(kCapacityOption); !given.empty()) {
    if (file.has("capacity")) file.key("capacity");
    usual.compartments = {{to_number({given, 0}, "--capacity")}};
  } else if (!listed && (loaded || file.has("capacity"))) {
    usual.compartments = {{to_number(file.key("capacity"), "the capacity")}};
  }
  const std::vector<VehicleLines> all = vehicle_lines(file, count);
  if (all.size() > 1) usual.count = 0;
  std::map<std::string, int> types;
  for (const VehicleLines& lines : all) {
    std::string key;
    for (const auto& [name, fields] : lines) {
      for (const Token& field : fields) key.append(field.text).push_back(' ');
      key.push_back('|');
    }
    const auto [type, added] = types.emplace(key, size_of(fleet.vehicles));
    if (size_of(types) > kMostVehicleTypes)
      throw InputError(fmt::format("a fleet may have {} types at most", kMostVehicleTypes));
    if (added) describe_vehicle(lines, fleet, fleet.vehicles.emplace_back(usual));
    if (all.size() == 1) return;
    ++fleet.vehicles[type->second].count;
    fleet.listed_types.push_back(type->second);
  }
}

Instance read_vrplib(TsplibFile& file) {
  FleetInput fleet;
  fleet.roads = file.read_roads();
  fleet.sites.resize(file.size);
  const Sequence depots = file.has("depot_section") ? file.node_list("depot_section") : Sequence{0};
  if (depots.empty())
    throw ParseError(file.key("depot_section").line, "the DEPOT_SECTION names no depot");
  for (const int depot : depots) fleet.sites[depot].depot = true;
  const std::vector<char> collects = read_loads(file, fleet);
  read_pickups_and_deliveries(file, fleet);
  read_times(file, fleet);
  // As PyVRP has it, a prize of zero marks a visit that is required.
  for_each_site(file, fleet, "prize_section", 1, [](auto& site, const Fields& row) {
    if (const Number prize = to_number(row[0], "a prize"); prize.digits != 0) site.prize = prize;
  });
  read_vehicles(file, depots, fleet);
  if (file.type.starts_with("vrpb"))
    put_deliveries_first(collects, file.type == "vrpb", fleet, file.facts);
  return fleet.build(file.facts, file.text);
}

}  // namespace

TsplibFormat vrplib_format() {
  return {{"cvrp",     "acvrp",   "dcvrp",    "vrp",     "vrptw",   "cvrptw",   "ovrp",
           "mdvrp",    "mdvrptw", "hfvrp",    "sdvrptw", "vrpb",    "vrpbtw",   "vrpspd",
           "vrpspdtw", "vrpmpd",  "pdptw",    "mtvrp",   "mtvrptw", "mtvrptwr", "cptp",
           "pcvrp",    "pcvrptw", "vrpmpdtw", "mvrpb",   "adcvrp"},
          read_vrplib};
}

}  // namespace stagewise::detail::families::routing
