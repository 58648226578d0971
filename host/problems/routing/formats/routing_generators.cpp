#include <fmt/format.h>

#include "host/problems/routing/formats/routing_formats.hpp"

namespace stagewise::detail::families::routing {
namespace {

using Json = nlohmann::ordered_json;

std::string capacitated(Generator& generator) {
  std::string text = generator.header("CVRP", generator.size + 1) + "CAPACITY : 100\n" +
                     generator.coordinates(generator.size + 1, 100) + "DEMAND_SECTION\n1 0\n";
  for (int node = 2; node <= generator.size + 1; ++node)
    text += fmt::format("{} {}\n", node, generator.random.between(1, 30));
  return text + "DEPOT_SECTION\n1\n-1\nEOF\n";
}

/// Customers in a square around the depot, whose side is 100 times `reach`, with demands from 1 to
/// 30. With a `day`, each has a window of a third of it that a vehicle of its own could keep.
Json drawn_fleet(Generator& generator, std::int64_t day = 0, std::int64_t reach = 1) {
  Random& random = generator.random;
  Json fleet{
      {"problem", "vrp"}, {"depots", {{{"at", {0, 0}}}}}, {"vehicles", {{{"capacity", 100}}}}};
  if (day > 0) fleet["depots"][0]["window"] = {0, day};
  for (int index = 0; index < generator.size; ++index) {
    Json customer{
        {"at", {random.between(-50 * reach, 50 * reach), random.between(-50 * reach, 50 * reach)}},
        {"delivery", random.between(1, 30)}};
    if (day > 0) {
      const std::int64_t opens = random.between(day / 10, day / 2);
      customer["window"] = {opens, opens + day / 3};
      customer["service"] = 10 * reach;
    }
    fleet["customers"].push_back(customer);
  }
  return fleet;
}

void add_hours(Generator& generator, Json& fleet) {
  fleet = drawn_fleet(generator, 2880, 5);
  fleet["hours"] = "driving=270,break=45,daily_driving=540,shift=780,rest=660";
}

void add_periods(Generator& generator, Json& fleet) {
  fleet = drawn_fleet(generator, 600);
  for (const auto& [from, speed] : {std::pair(60, 0.5), {180, 1}, {360, 0.6}, {450, 1}})
    fleet["periods"].push_back({{"from", from}, {"speed", speed}});
}

void add_trips(Generator& generator, Json& fleet) {
  fleet = drawn_fleet(generator, 900);
  fleet["vehicles"][0].update({{"count", (generator.size + 9) / 10 + 1},
                               {"capacity", 70},
                               {"trips", "unlimited"},
                               {"reload_time", 15}});
  for (Json& customer : fleet["customers"])
    customer["release"] = generator.random.between(0, customer["window"][0]);
}

void add_redistribution(Generator& generator, Json& fleet) {
  fleet["redistribute"] = true;
  fleet["vehicles"][0]["capacity"] = 40;
  for (Json& customer : fleet["customers"]) {
    if (generator.random.below(2) == 0)
      customer = {{"at", customer["at"]}, {"pickup", customer["delivery"]}};
  }
}

void add_links(Generator& generator, Json& fleet) {
  fleet = drawn_fleet(generator, 600);
  for (int first = 1; first < generator.size && first < 500; first += 5) {
    const bool in_order =
        fleet["customers"][first - 1]["window"] < fleet["customers"][first]["window"];
    fleet["links"].push_back(
        {first + (in_order ? 0 : 1), first + (in_order ? 1 : 0), generator.random.between(0, 90)});
  }
}

void add_compartments(Generator& generator, Json& fleet) {
  fleet["vehicles"] = {{{"compartments", {30, 30, 40}}}};
  for (Json& customer : fleet["customers"]) {
    const int first = 1 + generator.random.below(3);
    customer["compartments"] = {first, std::min(3, first + generator.random.below(2))};
  }
}

void add_prizes(Generator& generator, Json& fleet) {
  for (Json& customer : fleet["customers"]) customer["prize"] = generator.random.between(5, 60);
}

void add_vehicle_costs(Generator& /*generator*/, Json& fleet) {
  fleet["vehicles"] = {{{"capacity", 50}, {"cost", 40}},
                       {{"capacity", 100}, {"cost", 90}, {"distance_cost", 1.2}},
                       {{"capacity", 160}, {"cost", 150}, {"distance_cost", 1.5}}};
}

template <void (*kAddRule)(Generator&, Json&)>
RandomKind with_rule(std::string_view name, std::string_view description) {
  return {name, description, kMostSites - 1, [](Generator& generator) {
            Json fleet = drawn_fleet(generator);
            kAddRule(generator, fleet);
            return fleet.dump() + "\n";
          }};
}

}  // namespace

std::vector<RandomKind> random_kinds() {
  return {
      {"vrp", "capacity 100, demands from 1 to 30", kMostSites - 1, capacitated},
      with_rule<add_hours>("vrp-hours", "two days under the EU's driving hours"),
      with_rule<add_periods>("vrp-periods", "windows, and two rush hours"),
      with_rule<add_trips>("vrp-trips", "few vehicles that reload, and release times"),
      with_rule<add_redistribution>("vrp-redistribution", "half the customers have goods to spare"),
      with_rule<add_links>("vrp-links", "windows, and a link for every five customers"),
      with_rule<add_compartments>("vrp-compartments", "each load fits one or two of three"),
      with_rule<add_prizes>("vrp-prizes", "every visit is optional"),
      with_rule<add_vehicle_costs>("vrp-costs", "three sizes of vehicle, each with its costs")};
}

}  // namespace stagewise::detail::families::routing
