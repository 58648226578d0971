// The JSON form of every problem (docs/problems.md). The Python module passes arrays through it
// too.
#include <fmt/format.h>

#include "host/io/fleet_input.hpp"
#include "host/io/formats/formats.hpp"
#include "host/io/json_input.hpp"
#include "host/io/shop_input.hpp"

namespace stagewise::detail {
namespace {

int length_of(const JsonField& list) {
  if (!list.json().is_array() || list.json().empty()) list.fail("must be a list that is not empty");
  return size_of(list.json());
}

Point read_point(const JsonField& field) {
  Point point{};
  const auto axes = field.items(length_of(field) == 3 ? 3 : 2);
  for (std::size_t axis = 0; axis < axes.size(); ++axis) point[axis] = axes[axis].real();
  return point;
}

Precedences read_pairs(const JsonField& root, const std::string& key, int count) {
  Precedences pairs;
  if (!root.has(key)) return pairs;
  for (const JsonField& pair : root[key].items()) {
    const auto ends = pair.items(2);
    pairs.emplace_back(ends[0].integer(1, count) - 1, ends[1].integer(1, count) - 1);
  }
  return pairs;
}

class JsonReader {
 public:
  JsonReader(const Text& text, const JsonField& root)
      : text_(text),
        root_(root),
        problem_(root.has("problem") ? lower(trim(root["problem"].text())) : "vrp") {}

  Instance read() {
    Instance instance = read_data();
    if (root_.has("name")) instance.facts.instance = root_["name"].text();
    if (root_.has("objective")) instance.facts.objective = root_["objective"].text();
    if (root_.has("names")) {
      for (const JsonField& name : root_["names"].items(items_))
        instance.facts.names.push_back(name.text());
    }
    return instance;
  }

 private:
  Instance read_data() {
    if (problem_ == "tsp") return read_tour();
    if (problem_ == "tsptw" || problem_ == "sop") return read_constrained_tour();
    if (problem_ == "vrp") return read_fleet();
    if (problem_ == "flowshop" || problem_ == "single") return read_shop();
    if (problem_ == "jobshop") return read_job_shop();
    if (problem_ == "qap") {
      root_.allow_only({"problem", "name", "names", "objective", "flows", "distances"});
      const std::vector<Number> flows = square("flows", Sign::kAny);
      return assignment_instance(flows, root_["distances"].matrix(items_, items_, Sign::kAny),
                                 items_, text_);
    }
    if (problem_ != "lop" && problem_ != "cluster")
      root_["problem"].fail(fmt::format("must be one of {}", fmt::join(kProblemNames, ", ")));
    root_.allow_only({"problem", "name", "names", "objective", "matrix"});
    items_ = length_of(root_["matrix"]);
    return matrix_instance(root_["matrix"].matrix(items_, -1, Sign::kAny), items_, problem_, text_);
  }

  std::vector<Number> square(const std::string& key, Sign sign) {
    items_ = length_of(root_[key]);
    return root_[key].matrix(items_, items_, sign);
  }

  Instance read_tour() {
    if (!root_.has("points")) {
      root_.allow_only({"problem", "name", "names", "objective", "distances"});
      std::vector<Number> cells = square("distances", Sign::kAny);
      return matrix_instance(std::move(cells), items_, "tsp", text_);
    }
    root_.allow_only({"problem", "name", "names", "objective", "points"});
    items_ = length_of(root_["points"]);
    std::vector<Point> points;
    for (const JsonField& point : root_["points"].items()) points.push_back(read_point(point));
    return points_instance(std::move(points), false, text_.facts("tsp"), text_.options);
  }

  Instance read_constrained_tour() {
    std::vector<Number> travel = square("distances", Sign::kNotNegative);
    Instance instance{text_.facts("sop"), ConstrainedTourData{}};
    if (problem_ == "tsptw") {
      root_.allow_only(
          {"problem", "name", "names", "objective", "distances", "windows", "precedences"});
      std::array<std::vector<Number>, 2> ends;
      for (const JsonField& window : root_["windows"].items(items_)) {
        for (int side = 0; side < 2; ++side) ends[side].push_back(window.numbers(2)[side]);
      }
      instance = timed_tour_instance(std::move(travel), ends[0], ends[1], text_);
    } else {
      root_.allow_only({"problem", "name", "names", "objective", "distances", "precedences"});
      auto& data = std::get<ConstrainedTourData>(instance.data);
      data.travel = listed_distances(std::move(travel), items_, text_.options, instance.facts);
      data.closed = false;
    }
    std::get<ConstrainedTourData>(instance.data).precedences =
        read_pairs(root_, "precedences", items_);
    return instance;
  }

  Instance read_shop() {
    const char* const key = problem_ == "single" ? "durations" : "times";
    root_.allow_only({"problem", "name", "names", "objective", key, "release", "due", "deadline",
                      "weight", "tail", "precedences"});
    ShopInput shop;
    shop.jobs = items_ = length_of(root_[key]);
    shop.times = problem_ == "single" ? root_[key].numbers()
                                      : root_[key].matrix(items_, -1, Sign::kNotNegative);
    const auto optional_list = [&](const std::string& name, Sign sign = Sign::kNotNegative) {
      return root_.has(name) ? root_[name].numbers(items_, sign) : std::vector<Number>{};
    };
    shop.release = optional_list("release");
    shop.due = optional_list("due", Sign::kAny);
    shop.weight = optional_list("weight");
    shop.tail = optional_list("tail");
    for (const JsonField& deadline :
         root_.has("deadline") ? root_["deadline"].items(items_) : std::vector<JsonField>{}) {
      shop.without_deadline.push_back(deadline.json().is_null());
      shop.deadline.push_back(deadline.json().is_null() ? Number{} : deadline.number());
    }
    shop.precedences = read_pairs(root_, "precedences", items_);
    return shop.build(text_.facts(problem_));
  }

  Instance read_job_shop() {
    root_.allow_only({"problem", "name", "names", "objective", "jobs"});
    items_ = length_of(root_["jobs"]);
    JobShopInput shop;
    Sequence used;
    for (const JsonField& job : root_["jobs"].items()) {
      Sequence& route = shop.routes.emplace_back();
      for (const JsonField& operation : job.items(length_of(job))) {
        const auto pair = operation.items(2);
        used.push_back(route.emplace_back(pair[0].integer(0, kMostMachines)));
        shop.durations.push_back(pair[1].number());
      }
    }
    // Machine numbers are labels: they may count from 0 or 1, and are taken in rising order.
    std::sort(used.begin(), used.end());
    used.erase(std::unique(used.begin(), used.end()), used.end());
    Facts facts = text_.facts("jobshop");
    for (const int machine : used) facts.machine_names.push_back("M" + std::to_string(machine));
    for (Sequence& route : shop.routes) {
      for (int& machine : route)
        machine =
            static_cast<int>(std::lower_bound(used.begin(), used.end(), machine) - used.begin());
    }
    shop.machines = size_of(used);
    return shop.build(facts);
  }

  static std::vector<Number> amounts(const JsonField& field) {
    return field.json().is_array() ? field.numbers(length_of(field)) : std::vector{field.number()};
  }

  static void read_site(const JsonField& field, bool depot, FleetInput& fleet, Facts& facts) {
    if (depot) {
      field.allow_only({"name", "at", "window"});
    } else {
      field.allow_only({"name", "at", "window", "service", "delivery", "pickup", "deliver_to"});
    }
    FleetInput::Site& site = fleet.sites.emplace_back();
    site.depot = depot;
    facts.names.push_back(field.has("name") ? field["name"].text() : "");
    if (field.has("at")) fleet.points.push_back(read_point(field["at"]));
    if (field.has("window")) {
      site.earliest = field["window"].numbers(2)[0];
      site.latest = field["window"].numbers(2)[1];
    }
    if (field.has("service")) site.service = field["service"].number();
    if (field.has("delivery")) site.delivery = amounts(field["delivery"]);
    if (field.has("pickup")) site.pickup = amounts(field["pickup"]);
  }

  static FleetInput::Vehicle read_vehicle(const JsonField& field, int depots, int customers) {
    constexpr int kMostCompartments = 8;
    field.allow_only({"count", "capacity", "compartments", "start", "end", "open", "allowed"});
    FleetInput::Vehicle vehicle;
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
      if (length_of(field["compartments"]) > kMostCompartments)
        field["compartments"].fail("may have 8 items at most");
      for (const JsonField& compartment : field["compartments"].items())
        vehicle.compartments.push_back(amounts(compartment));
    }
    if (field.has("allowed")) {
      Sequence& allowed = vehicle.allowed.emplace();
      for (const JsonField& customer : field["allowed"].items())
        allowed.push_back(depots + customer.integer(1, customers) - 1);
    }
    return vehicle;
  }

  static void pair_up(const std::vector<JsonField>& customers, int depots, FleetInput& fleet) {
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

  Instance read_fleet() {
    constexpr int kMostVehicleTypes = 64;
    root_.allow_only(
        {"problem", "name", "objective", "depots", "customers", "vehicles", "distances", "times"});
    Facts facts = text_.facts("vrp");
    FleetInput fleet;
    const int depots = root_.has("depots") ? length_of(root_["depots"]) : 1;
    const auto customers = root_["customers"].items(length_of(root_["customers"]));
    const int sites = depots + size_of(customers);
    const nlohmann::json bare = nlohmann::json::object();
    for (const JsonField& depot :
         root_.has("depots") ? root_["depots"].items() : std::vector{JsonField(bare, "")})
      read_site(depot, true, fleet, facts);
    for (const JsonField& customer : customers) read_site(customer, false, fleet, facts);
    if (std::all_of(facts.names.begin(), facts.names.end(), std::mem_fn(&std::string::empty)))
      facts.names.clear();
    for (int site = depots; site < size_of(facts.names); ++site) {
      if (facts.names[site].empty()) facts.names[site] = std::to_string(site - depots + 1);
    }
    pair_up(customers, depots, fleet);
    if (length_of(root_["vehicles"]) > kMostVehicleTypes)
      root_["vehicles"].fail("may have 64 types at most");
    for (const JsonField& vehicle : root_["vehicles"].items())
      fleet.vehicles.push_back(read_vehicle(vehicle, depots, size_of(customers)));
    if (size_of(fleet.points) != sites) fleet.points.clear();
    if (root_.has("distances")) {
      fleet.cost = listed_distances(root_["distances"].matrix(sites, sites, Sign::kNotNegative),
                                    sites, text_.options, facts);
    } else {
      if (fleet.points.empty())
        root_.fail("needs `distances`, or `at` for every depot and customer");
      fleet.measure(Metric::kEuclidean, rounding_to_keep(fleet.points), text_.options, facts);
    }
    if (root_.has("times")) fleet.time = root_["times"].matrix(sites, sites, Sign::kNotNegative);
    return fleet.build(facts);
  }

  const Text& text_;
  JsonField root_;
  std::string problem_;
  int items_ = 0;
};

}  // namespace

Instances read_json(const Text& text) {
  const nlohmann::json document = parse_json(text.content);
  const JsonField root(document, "");
  if (root.has("status")) root.fail("is a result, not an instance");
  return just(JsonReader(text, root).read());
}

}  // namespace stagewise::detail
