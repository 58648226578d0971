#include <map>

#include "host/portfolio/strategy.hpp"
#include "host/problems/routing/formulations/pricing.hpp"
#include "tests/support/fleets.hpp"

namespace stagewise::detail {
namespace {

TEST(Fleet, MixedConstraintsMatchBruteForce) {
  for_each_seed(200, [](Random& random, int seed) {
    expect_fleet_agrees(random_fleet(Draw(random), 1 + seed % 5, true), seed);
  });
}

TEST(Fleet, TwinCustomersMatchBruteForce) {
  int ordered = 0;
  for_each_seed(100, [&](Random& random, int seed) {
    FleetData data = random_fleet(Draw(random), 5, seed % 3 > 0);
    const int node = random.below(4);
    if (data.sites[1].picked_up_at >= 0) return;
    data.sites[4] = data.sites[node];
    data.cost = with_twin(data.cost, node, 4);
    data.time = with_twin(data.time, node, 4);
    ordered += keeps_twins_in_order(*make_vehicle_routing(data), try_all_partitions(data)) ? 1 : 0;
  });
  EXPECT_GT(ordered, 3);
}

TEST(Fleet, PickupsAloneAndOneLargeVehicleMatchBruteForce) {
  int relaxed = 0;
  for_each_seed(80, [&](Random& random, int seed) {
    FleetData data = random_fleet(Draw(random), 3 + seed % 3, true);
    if (seed % 4 == 0) {
      for (FleetData::Site& site : data.sites)
        site = {Numbers(data.dimensions()), site.delivery, site.earliest, site.latest,
                site.service};
    } else {
      data.vehicles.resize(1);
      data.vehicles[0].count = seed % 4 == 1 ? 2 : 1;
      for (std::int64_t& capacity : data.vehicles[0].compartments[0])
        capacity = 20 * (capacity + 1);
      for (FleetData::Site& site : data.sites)
        site.latest = std::min(kInfinity, site.latest + 2 * std::min(site.latest, kLargestValue));
    }
    relaxed += make_vehicle_routing(data)->relaxed_problem() ? 1 : 0;
    expect_fleet_agrees(data, seed);
  });
  EXPECT_GT(relaxed, 3);
}

TEST(Fleet, DualsInACoarseUnitStillBound) {
  int close = 0;
  for_each_seed(30, [&](Random& random, int) {
    Draw draw(random);
    draw.scale = 1;
    FleetData data = random_fleet(draw, 5, false);
    draw.roughen(data.cost.cells, 1'000'000'000'000);
    const Truth truth = try_all_partitions(data);
    const Plan plan =
        expect_plan_keeps_optimum(*make_vehicle_routing(data), truth, kMillionUnits, 1 << 30);
    close +=
        is_rounded(plan, "route-duals") && plan.root_bound > truth.optimum.value_or(0) / 100 * 99
            ? 1
            : 0;
  });
  EXPECT_GT(close, 0);
}

TEST(Fleet, ForbiddenArcsMatchBruteForce) {
  for_each_seed(120, [](Random& random, int seed) {
    const Draw draw(random);
    FleetData data = random_fleet(draw, 1 + seed % 5, seed % 3 > 0);
    data.arcs = draw.arcs(data.cost.rows, random.below(2) == 0);
    expect_fleet_agrees(data, seed);
  });
}

TEST(Fleet, CapacitiesMatchBruteForce) {
  for_each_seed(30, [](Random& random, int seed) {
    expect_fleet_agrees(random_fleet(Draw(random), 6, false), seed);
  });
}

// The depot and three customers on a unit square: one route round it, in either direction.
TEST(Fleet, AReversedRouteIsTheSameOptimum) {
  Settings settings = on_cpu();
  settings.all_optima = true;
  const auto problem = problem_from(
      R"({"depots": [{"at": [0, 0]}], "vehicles": [{}], "customers": [{"at": [0, 1]}, {"at": [1, 1]}, {"at": [1, 0]}]})");
  EXPECT_EQ(run_strategy(*problem, settings).optima, 1U);
}

TEST(Pricing, RoutesAreTheMostNegativeOfAll) {
  for_each_seed(300, [](Random& random, int seed) {
    const Draw draw(random);
    FleetData data = random_fleet(draw, 1 + seed % 5, true);
    data.makespan = false;
    if (seed % 2 == 1) add_rare_rules(draw, data, false);
    if (seed % 4 == 0) data.arcs = draw.arcs(data.cost.rows, false);
    const Numbers duals = draw.list(data.customers, 2);
    std::map<std::pair<Sequence, int>, std::int64_t> negative;
    for_each_route(data, [&](const Solution& route, std::int64_t value) {
      for (const int stop : route.routes[0]) value -= stop < 0 ? 0 : duals[stop];
      if (value < 0) negative[{route.routes[0], route.vehicles[0]}] = value;
    });
    Numbers expected;
    for (const auto& entry : negative) expected.push_back(entry.second);
    std::sort(expected.begin(), expected.end());
    const std::size_t count = 1 + random.below(2) * random.below(8);
    expected.resize(std::min(count, expected.size()));

    Settings settings = on_cpu(1 + seed % 2);
    if (has_device() && seed % 3 == 0) settings.engine = EngineChoice::kCuda;
    for (const std::size_t beam : {0, 2}) {
      settings.beam = beam;
      const PricedRoutes priced = price_routes(data, duals, count, settings);
      Numbers values;
      for (const Found& found : priced.routes) values.push_back(found.value);
      EXPECT_TRUE(priced.exact || beam > 0);
      if (priced.exact) EXPECT_EQ(values, expected);
      EXPECT_TRUE(values.empty() || values[0] >= expected.at(0));
    }
  });
}

}  // namespace
}  // namespace stagewise::detail
