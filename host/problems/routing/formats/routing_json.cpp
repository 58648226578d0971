#include "host/input/text/forbidden_arcs.hpp"
#include "host/problems/routing/formats/routing_formats.hpp"

namespace stagewise::detail::families::routing {
namespace {

std::vector<Number> amounts(const JsonField& field) {
  return field.json().is_array() ? field.numbers(field.length()) : std::vector{field.number()};
}

void read_site(const JsonField& field, bool depot, const Text& text, FleetInput& fleet,
               Facts& facts) {
  if (depot) {
    field.allow_only({"name", "at", "window"});
  } else {
    field.allow_only({"name", "at", "window", "service", "delivery", "pickup", "deliver_to",
                      "prize", "release", "compartments"});
  }
  FleetInput::Site& site = fleet.sites.emplace_back();
  site.depot = depot;
  facts.names.push_back(field.has("name") ? field["name"].text() : "");
  if (field.has("at")) fleet.roads.points.push_back(field["at"].point());
  if (field.has("window")) {
    site.earliest = field["window"].times(text, 2)[0];
    site.latest = field["window"].times(text, 2)[1];
  }
  if (field.has("service")) site.service = field["service"].time(text);
  if (field.has("delivery")) site.delivery = amounts(field["delivery"]);
  if (field.has("pickup")) site.pickup = amounts(field["pickup"]);
  if (field.has("prize")) site.prize = field["prize"].number();
  if (field.has("release")) site.release = field["release"].time(text);
}

/// One list for all types of vehicle, or one for each.
Sequence allowed_compartments(const JsonField& field, const FleetInput& fleet) {
  const int types = size_of(fleet.vehicles);
  const bool by_type = field.length() > 0 && field.items()[0].json().is_array();
  int most = 1;
  for (const auto& vehicle : fleet.vehicles) most = std::max(most, size_of(vehicle.compartments));
  Sequence masks(types);
  for (int type = 0; type < types; ++type) {
    const int count = by_type ? std::max(size_of(fleet.vehicles[type].compartments), 1) : most;
    for (const JsonField& number : (by_type ? field.items(types)[type] : field).items())
      masks[type] |= 1 << (number.integer(1, count) - 1);
  }
  return masks;
}

void read_trips(const JsonField& field, int depots, const Text& text,
                FleetInput::Vehicle& vehicle) {
  if (!field.has("trips")) {
    if (field.has("reload_at") || field.has("reload_time"))
      field.fail("reloads, so it needs `trips`");
    return;
  }
  vehicle.trips =
      field["trips"].json() == "unlimited" ? kUnlimitedTrips : field["trips"].integer(1, kMostJobs);
  if (field.has("reload_time")) vehicle.reload_time = field["reload_time"].time(text);
  if (!field.has("reload_at")) return;
  for (const JsonField& depot : field["reload_at"].filled_items())
    vehicle.reloads_at.push_back(depot.integer(1, depots) - 1);
}

void read_links(const JsonField& root, int depots, const Text& text, FleetInput& fleet) {
  for (const JsonField& field : root.items_of("links")) {
    const std::vector<JsonField> parts = field.items(field.length() == 2 ? 2 : 3);
    const auto site = [&](int part) {
      return depots + parts[part].integer(1, size_of(fleet.sites) - depots) - 1;
    };
    fleet.links.push_back({site(0), site(1), parts.size() == 3 ? parts[2].time(text) : Number{}});
    if (site(0) == site(1)) field.fail("links a customer to itself");
    if (fleet.links.back().lag.digits < 0) field.fail("must not have a negative lag");
  }
}

FleetInput::Vehicle read_vehicle(const JsonField& field, int depots, int customers,
                                 const Text& text) {
  field.allow_only({"count", "capacity", "compartments", "start", "end", "open", "allowed", "cost",
                    "distance_cost", "speed", "trips", "reload_at", "reload_time"});
  FleetInput::Vehicle vehicle;
  if (field.has("cost")) vehicle.cost = field["cost"].number();
  if (field.has("distance_cost")) vehicle.rate = field["distance_cost"].number();
  if (field.has("speed")) vehicle.speed = field["speed"].number();
  read_trips(field, depots, text, vehicle);
  vehicle.count = field.has("count") ? field["count"].integer(1, kMostJobs) : 0;
  vehicle.start = field.has("start") ? field["start"].integer(1, depots) - 1 : 0;
  vehicle.end = field.has("end") ? field["end"].integer(1, depots) - 1 : vehicle.start;
  if (field.has("open") && field["open"].flag()) {
    if (field.has("end")) field.fail("cannot be open and have an end");
    vehicle.end = -1;
  }
  if (field.has("capacity")) vehicle.compartments = {amounts(field["capacity"])};
  if (field.has("compartments")) {
    if (field.has("capacity")) field.fail("takes a capacity or compartments, not both");
    if (field["compartments"].length() > kMostCompartments)
      field["compartments"].fail("may have 8 items at most");
    for (const JsonField& compartment : field["compartments"].items())
      vehicle.compartments.push_back(amounts(compartment));
  }
  if (field.has("allowed"))
    vehicle.allowed = collect(field["allowed"].items(), [&](const JsonField& customer) {
      return depots + customer.integer(1, customers) - 1;
    });
  return vehicle;
}

void pair_up(const std::vector<JsonField>& customers, int depots, FleetInput& fleet) {
  for (int customer = 0; customer < size_of(customers); ++customer) {
    if (!customers[customer].has("deliver_to")) continue;
    const JsonField field = customers[customer]["deliver_to"];
    const int target = field.integer(1, size_of(customers)) - 1;
    FleetInput::Site& site = fleet.sites[depots + target];
    if (site.picked_up_at >= 0 || customers[target].has("deliver_to") ||
        customers[target].has("pickup")) {
      field.fail("must name a customer with no pickup of its own, to which nobody else delivers");
    }
    site.picked_up_at = depots + customer;
    site.pickup = fleet.sites[depots + customer].pickup;
    for (Number& amount : site.pickup) amount.digits = -amount.digits;
  }
}

}  // namespace

Instance read_json(JsonForm& form) {
  form.root.allow_only({"problem", "name", "objective", "depots", "customers", "vehicles",
                        "distances", "times", "periods", "hours", "links", "redistribute",
                        "stock"});
  Facts facts = form.facts("vrp");
  FleetInput fleet;
  const int depots = form.root.has("depots") ? form.root["depots"].length() : 1;
  const auto customers = form.root["customers"].filled_items();
  const int sites = depots + size_of(customers);
  const nlohmann::json bare = nlohmann::json::object();
  for (const JsonField& depot :
       form.root.has("depots") ? form.root["depots"].items() : std::vector{JsonField(bare, "")})
    read_site(depot, true, form.text, fleet, facts);
  for (const JsonField& customer : customers) read_site(customer, false, form.text, fleet, facts);
  if (std::ranges::all_of(facts.names, &std::string::empty)) facts.names.clear();
  for (int site = depots; site < size_of(facts.names); ++site) {
    if (facts.names[site].empty()) facts.names[site] = std::to_string(site - depots + 1);
  }
  pair_up(customers, depots, fleet);
  if (form.root["vehicles"].length() > kMostVehicleTypes)
    form.root["vehicles"].fail("may have 64 types at most");
  for (const JsonField& vehicle : form.root["vehicles"].items())
    fleet.vehicles.push_back(read_vehicle(vehicle, depots, size_of(customers), form.text));
  for (int customer = 0; customer < size_of(customers); ++customer) {
    if (customers[customer].has("compartments"))
      fleet.sites[depots + customer].compartments =
          allowed_compartments(customers[customer]["compartments"], fleet);
  }
  read_time_rules(form.root, form.text, sites, fleet);
  read_links(form.root, depots, form.text, fleet);
  fleet.redistributes = form.root.has("redistribute") && form.root["redistribute"].flag();
  if (form.root.has("stock")) fleet.stock = amounts(form.root["stock"]);
  if (size_of(fleet.roads.points) != sites) fleet.roads.points.clear();
  if (form.root.has("distances")) {
    std::vector<Point> points = std::move(fleet.roads.points);
    fleet.roads = listed_roads(form.root["distances"].distances(sites), sites, Sign::kNotNegative,
                               Listing::kFormal, form.text, facts);
    fleet.roads.points = std::move(points);
  } else {
    if (fleet.roads.points.empty())
      form.root.fail("needs `distances`, or `at` for every depot and customer");
    fleet.roads = measured_roads(fleet.roads.points, false, form.text.options, facts);
  }
  if (form.root.has("times")) {
    fleet.time = form.root["times"].distances(sites);
    find_forbidden_arcs({fleet.time, sites, Sign::kNotNegative, Listing::kFormal}, form.text,
                        facts);
    if (std::ranges::any_of(fleet.time, [](const Number& time) { return time.digits < 0; }))
      form.root["times"].fail("must not be negative");
  }
  return fleet.build(facts, form.text);
}

}  // namespace stagewise::detail::families::routing
