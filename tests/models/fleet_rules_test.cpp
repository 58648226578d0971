#include <set>

#include "host/portfolio/strategy.hpp"
#include "host/problems/routing/formulations/pool_formulation.hpp"
#include "host/problems/routing/pause_plan.hpp"
#include "host/search/search.hpp"
#include "tests/support/fleets.hpp"

namespace stagewise::detail {
namespace {

TEST(FleetRules, MixesMatchBruteForce) {
  for_each_seed(240, [](Random& random, int seed) {
    const Draw draw(random);
    FleetData data = random_fleet(draw, 1 + seed % 4, true);
    add_rare_rules(draw, data, true);
    if (seed % 7 == 0) data.arcs = draw.arcs(data.cost.rows, false);
    expect_fleet_agrees(data, seed);
  });
}

TEST(FleetRules, LinksBothWaysBetweenRoutesMatchBruteForce) {
  for_each_seed(60, [](Random& random, int seed) {
    const Draw draw(random);
    FleetData data = random_fleet(draw, 4 + seed % 2, seed % 3 == 0);
    data.makespan = seed % 4 > 0;
    add_links(draw, data);
    expect_fleet_agrees(data, seed);
  });
}

TEST(FleetRules, RedistributionMatchesBruteForce) {
  for_each_seed(40, [](Random& random, int seed) {
    const Draw draw(random);
    FleetData data = random_fleet(draw, 5, false);
    add_redistribution(draw, data, seed % 2 == 0);
    expect_fleet_agrees(data, seed);
  });
}

TEST(FleetRules, TwinsMatchBruteForce) {
  int ordered = 0;
  for_each_seed(100, [&](Random& random, int seed) {
    const Draw draw(random);
    FleetData data = random_fleet(draw, 4, seed % 2 == 0);
    add_rare_rules(draw, data, true);
    if (data.sites[1].picked_up_at >= 0 || data.layers.rows > 0 || !data.links.empty()) return;
    data.sites[3] = data.sites[1];
    data.cost = with_twin(data.cost, 1, 3);
    data.time = with_twin(data.time, 1, 3);
    ordered += keeps_twins_in_order(*make_vehicle_routing(data), try_all_partitions(data)) ? 1 : 0;
  });
  EXPECT_GT(ordered, 1);
}

TEST(FleetRules, LeavingLaterNeverArrivesEarlier) {
  Random random(1);
  for (int trial = 0; trial < 300; ++trial) {
    const Numbers ends{random.between(0, 9), random.between(10, 19), random.between(20, 29)};
    Numbers times(4);
    for (std::int64_t& time : times) time = random.between(0, 25);
    const Periods<std::int64_t> periods{{ends.data(), ends.size()}};
    for (std::int64_t departure = 0; departure < 35; ++departure)
      ASSERT_LE(periods.arrival(times.data(), 1, departure),
                periods.arrival(times.data(), 1, departure + 1));
  }
}

TEST(FleetRules, SharesOfHugeTimesAreExact) {
  __extension__ using Wide = __int128;
  Random random(2);
  for (int trial = 0; trial < 20'000; ++trial) {
    const auto any = [&] { return random.between(1, std::int64_t{1} << (1 + random.below(56))); };
    const std::int64_t old_whole = any();
    const std::int64_t whole = any();
    const std::int64_t part = random.between(0, old_whole);
    ASSERT_EQ(share_of(part, old_whole, whole),
              static_cast<std::int64_t>((Wide{part} * whole + old_whole - 1) / old_whole));
  }
}

/// When the one vehicle can be back soonest from the customers in their order, or -1. In each unit
/// of time the driver may go on, or stand still.
std::int64_t soonest_by_minutes(const FleetData& data) {
  // The time, the stops done, what is driven of the leg, the three counts, the day's start and how
  // long the driver has stood still.
  using State = std::array<std::int64_t, 8>;
  const FleetData::Hours& hours = data.hours;
  const int depot = data.customers;
  const std::int64_t opens = data.sites[depot].earliest;
  std::set<State> open{{opens, 0, 0, 0, 0, 0, opens, 0}};
  std::set<State> seen;
  const auto offer = [&](const State& state) {
    const auto [time, done, along, driven, worked, today, day, still] = state;
    const bool in_shift = still > 0 || time - day <= hours.shift;
    if (driven <= hours.driving && worked <= hours.working && today <= hours.daily_driving &&
        in_shift && time <= data.sites[depot].latest && seen.insert(state).second)
      open.insert(state);
  };
  while (!open.empty()) {
    const auto [time, done, along, driven, worked, today, day, still] =
        open.extract(open.begin()).value();
    const auto next = static_cast<int>(done);
    const FleetData::Site& site = data.sites[next];
    if (along < data.time(next == 0 ? depot : next - 1, next)) {
      offer({time + 1, done, along + 1, driven + 1, worked + 1, today + 1, day, 0});
    } else if (next == depot) {
      return time;
    } else if (site.earliest <= time && time <= site.latest) {
      offer({time + site.service, done + 1, 0, driven, worked + site.service, today, day, 0});
    }
    const bool rested = still + 1 >= hours.rest || (done == 0 && along == 0);
    const bool fresh = rested || still + 1 >= hours.short_break;
    offer({time + 1, done, along, fresh ? 0 : driven, fresh ? 0 : worked, rested ? 0 : today,
           rested ? time + 1 : day, rested ? std::min<std::int64_t>(hours.rest, 99) : still + 1});
  }
  return -1;
}

TEST(FleetRules, PausesAreAsGoodAsAnyByTheMinute) {
  int paused = 0;
  for_each_seed(400, [&](Random& random, int seed) {
    Draw draw(random);
    draw.most = 2 + seed % 3;
    draw.scale = 1;
    FleetData data = random_fleet(draw, 1 + seed % 4, false);
    data.makespan = true;
    while (data.hours == FleetData::Hours{}) data.hours = random_hours(draw);
    data.vehicles = {{1, data.customers, data.customers, {{1000}}, {}}};
    data.time.cells = draw.list(size_of(data.time.cells), 2);
    data.sites.back().latest = 45;
    for (int customer = 0; customer < data.customers; ++customer) {
      FleetData::Site& site = data.sites[customer];
      site.service = draw() / 2;
      site.earliest = random.between(0, 9) * (customer + 1);
      site.latest = site.earliest + random.between(2, 25);
    }
    const std::int64_t soonest = soonest_by_minutes(data);
    const FleetTerms terms(data);
    ASSERT_EQ(PausePlanner(terms).end_of(0, identity(data.customers)), soonest);
    if (soonest < 0) return;
    const CheckedRoutes checked =
        check_routes(data, {.routes = {identity(data.customers)}}, pause_advice(terms));
    EXPECT_EQ(checked.value, soonest);
    paused += checked.itineraries[0].pauses.size() > 1 ? 1 : 0;
  });
  EXPECT_GT(paused, 3);
}

/// The optimum over the routes that are listed for this limit, if it is within it.
std::optional<std::int64_t> best_of_listed(const FleetData& data, std::int64_t limit, int seed) {
  Settings settings = on_cpu(1 + seed % 2);
  if (has_device() && seed % 5 == 0) settings.engine = EngineChoice::kCuda;
  Hardware hardware(settings);
  const auto problem = make_vehicle_routing(data);
  Plan plan{.unfinished = true};
  while (plan.unfinished)
    plan = problem->plan({Mode::kBounded, limit, 1000 * kMillionUnits, nullptr, "", hardware.host(),
                          LimitRange{0, limit}});
  if (plan.bound > limit) return std::nullopt;
  EXPECT_TRUE(plan.root_bound == 0 || plan.formulations.at(0).name.starts_with(kListedRoutesName));
  const auto search = run_search(hardware, plan.formulations[0], {{}, {.limit = limit}});
  if (search->pool.best.empty()) return std::nullopt;
  EXPECT_LE(plan.bound, search->pool.best[0].value);
  EXPECT_EQ(problem->evaluate(search->pool.best[0].solution), search->pool.best[0].value);
  return search->pool.best[0].value;
}

TEST(RoutePool, KeepsTheOptimumOfAnyRules) {
  for_each_seed(150, [](Random& random, int seed) {
    const Draw draw(random);
    FleetData data = random_fleet(draw, 2 + seed % 4, true);
    data.makespan = false;
    add_rare_rules(draw, data, false);
    const std::optional<std::int64_t> optimum = try_all_partitions(data).optimum;
    EXPECT_EQ(best_of_listed(data, optimum.value_or(0) + seed % 3 * draw(), seed), optimum);
    if (optimum > 0) EXPECT_EQ(best_of_listed(data, *optimum - 1, seed), std::nullopt);
  });
}

// These pools are large enough for cuts. The plain recurrence is the brute force.
TEST(RoutePool, CutsKeepTheOptimum) {
  for_each_seed(24, [](Random& random, int seed) {
    Draw draw(random);
    draw.most = 40;
    FleetData data = random_fleet(draw, 11, false);
    data.vehicles[0].count = 3 + seed % 9;
    data.vehicles[0].compartments[0][0] = draw.scale * random.between(70, 130);
    data.vehicles[0].fixed_cost = seed % 3 == 0 ? draw.up_to(20) : 0;
    for (int customer = 0; seed % 4 == 0 && customer < 5; ++customer)
      data.sites[customer].prize = draw();
    Settings plain = on_cpu();
    plain.plain = true;
    const Outcome truth = run_strategy(*make_vehicle_routing(data), plain);
    if (!truth.best) return;
    EXPECT_EQ(best_of_listed(data, 2 * truth.best->value, seed), truth.best->value);
    EXPECT_EQ(run_strategy(*make_vehicle_routing(data), on_cpu()).bound, truth.best->value);
  });
}

}  // namespace
}  // namespace stagewise::detail
