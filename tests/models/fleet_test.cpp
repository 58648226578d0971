#include <map>

#include "host/driver/strategy.hpp"
#include "host/families/vehicle_routing/checker.hpp"
#include "host/families/vehicle_routing/pricing.hpp"
#include "host/problem/distances.hpp"
#include "tests/support/oracle.hpp"

namespace stagewise::detail {
namespace {

FleetData::Vehicle random_vehicle(const Draw& draw, const FleetData& data, int depots,
                                  bool varied) {
  Random& random = draw.random;
  FleetData::Vehicle vehicle;
  vehicle.count = 1 + random.below(data.customers + 1);
  vehicle.start = data.customers + random.below(depots);
  vehicle.end = varied && random.below(4) == 0 ? -1 : data.customers + random.below(depots);
  vehicle.compartments.resize(varied && data.customers < 6 && random.below(4) == 0 ? 2 : 1);
  for (Numbers& capacity : vehicle.compartments) {
    for (const std::int64_t extra : draw.list(data.dimensions()))
      capacity.push_back(extra + draw.most * draw.scale * 3 / 4);
  }
  for (int customer = 0, restricted = varied ? random.below(4) : 1;
       restricted == 0 && customer < data.customers; ++customer) {
    vehicle.allowed.push_back(random.below(5) == 0 ? 0 : 1);
  }
  return vehicle;
}

/// Any mix of constraints, or with `varied` false, a plain capacitated fleet.
FleetData random_fleet(const Draw& draw, int customers, bool varied) {
  Random& random = draw.random;
  const auto sometimes = [&] { return varied && random.below(3) == 0; };
  const int depots = sometimes() ? 2 : 1;
  const int dimensions = sometimes() ? 2 * random.below(2) : 1;
  const bool windows = sometimes();
  const bool pickups = sometimes();
  FleetData data;
  data.customers = customers;
  for (int site = 0; site < customers + depots; ++site) {
    const bool customer = site < customers;
    FleetData::Site& added = data.sites.emplace_back();
    added.delivery = customer ? draw.list(dimensions) : Numbers(dimensions);
    added.pickup = customer && pickups ? draw.list(dimensions) : Numbers(dimensions);
    if (!windows) continue;
    added.earliest = draw.up_to(2) / (customer ? 1 : 4);
    added.latest = added.earliest + draw.up_to(3) + draw.most * draw.scale * (customer ? 1 : 8) / 2;
    added.service = customer ? draw() / 2 : 0;
  }
  for (int pickup = 0; pickups && pickup + 1 < customers && random.below(2) == 0; pickup += 2) {
    data.sites[pickup + 1].picked_up_at = pickup;
    for (int dimension = 0; dimension < dimensions; ++dimension)
      data.sites[pickup + 1].pickup[dimension] = -data.sites[pickup].pickup[dimension];
  }
  data.cost = Distances(draw.matrix(customers + depots, customers + depots)).to_matrix();
  data.time = sometimes()
                  ? Distances(draw.matrix(customers + depots, customers + depots)).to_matrix()
                  : data.cost;
  data.makespan = varied && random.below(6) == 0;
  for (int types = sometimes() ? 2 : 1; types > 0; --types)
    data.vehicles.push_back(random_vehicle(draw, data, depots, varied));
  return data;
}

/// Calls `visit(solution, value)` for every single route that the checker accepts.
void for_each_route(const FleetData& data,
                    const std::function<void(const Solution&, std::int64_t)>& visit) {
  const std::function<void(Solution&)> extend = [&](Solution& solution) {
    for (int customer = 0; customer < data.customers; ++customer) {
      if (std::count(solution.routes[0].begin(), solution.routes[0].end(), customer) > 0) continue;
      for (int compartment = 0;
           compartment < size_of(data.vehicles[solution.vehicles[0]].compartments); ++compartment) {
        Solution longer = solution;
        longer.routes[0].push_back(customer);
        longer.choices[0].push_back(compartment);
        try {
          const std::int64_t value = check_route(data, longer, 0);
          int open = 0;
          for (const int stop : longer.routes[0]) {
            open -= data.sites[stop].picked_up_at >= 0 ? 1 : 0;
            open += stop + 1 < data.customers && data.sites[stop + 1].picked_up_at == stop ? 1 : 0;
          }
          if (open == 0) visit(longer, value);
        } catch (const InvalidSolution& error) {
          // Only the way home can get better with more stops.
          if (!std::string_view(error.what()).ends_with("its depot")) continue;
        }
        extend(longer);
      }
    }
  };
  for (int type = 0; type < size_of(data.vehicles); ++type) {
    Solution empty{.routes = {{}}, .vehicles = {type}, .choices = {{}}};
    extend(empty);
  }
}

Truth try_all_partitions(const FleetData& data) {
  std::map<unsigned, std::vector<Solution>> routes;
  for_each_route(data, [&](const Solution& route, std::int64_t) {
    unsigned set = 0;
    for (const int stop : route.routes[0]) set |= 1U << stop;
    routes[set].push_back(route);
  });
  const auto problem = make_vehicle_routing(data);
  Truth truth;
  truth.size = data.customers;
  const std::function<void(unsigned, const Solution&)> cover = [&](unsigned left,
                                                                   const Solution& solution) {
    if (left == 0) truth.consider(*problem, solution);
    for (const auto& [set, choices] : routes) {
      if ((set & ~left) != 0 || (set & left & -left) == 0) continue;
      for (const Solution& route : choices) {
        if (std::count(solution.vehicles.begin(), solution.vehicles.end(), route.vehicles[0]) ==
            data.vehicles[route.vehicles[0]].count)
          continue;
        Solution longer = solution;
        longer.routes.push_back(route.routes[0]);
        longer.vehicles.push_back(route.vehicles[0]);
        longer.choices.push_back(route.choices[0]);
        cover(left & ~set, longer);
      }
    }
  };
  cover((1U << data.customers) - 1, {});
  return truth;
}

void expect_fleet_agrees(const FleetData& data, int seed) {
  Truth truth = try_all_partitions(data);
  // Reversed routes are counted once where that is always allowed; the next test covers it.
  if (data.cost == data.cost.transposed()) truth.optima = 0;
  expect_agreement([&] { return make_vehicle_routing(data); }, truth, seed);
}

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
    relaxed += make_vehicle_routing(data)->relaxation() ? 1 : 0;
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
  for_each_seed(150, [](Random& random, int seed) {
    const Draw draw(random);
    FleetData data = random_fleet(draw, 1 + seed % 5, true);
    data.makespan = false;
    if (seed % 4 == 0) data.arcs = draw.arcs(data.cost.rows, false);
    const Numbers duals = draw.list(data.customers, 2);
    std::map<std::pair<Sequence, int>, std::int64_t> negative;
    for_each_route(data, [&](const Solution& route, std::int64_t value) {
      for (const int stop : route.routes[0]) value -= duals[stop];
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
      EXPECT_TRUE(!priced.exact || values == expected);
      EXPECT_TRUE(values.empty() || values[0] >= expected.at(0));
    }
  });
}

}  // namespace
}  // namespace stagewise::detail
