#include "host/portfolio/strategy.hpp"
#include "host/problems/tour/bound/neighbour_bound.hpp"
#include "host/problems/tour/heuristic/crossover.hpp"
#include "host/problems/tour/heuristic/lin_kernighan.hpp"
#include "host/problems/tour/heuristic/patching.hpp"
#include "host/problems/tour/tour_planner.hpp"
#include "host/problems/tour/tour_problem.hpp"
#include "host/search/search.hpp"
#include "tests/support/oracle.hpp"

namespace stagewise::detail {
namespace {

Distances random_distances(Random& random, int cities, bool symmetric, std::int64_t most) {
  Matrix matrix(cities, cities);
  for (int from = 0; from < cities; ++from) {
    for (int to = 0; to < cities; ++to)
      matrix(from, to) = symmetric && to < from ? matrix(to, from) : random.between(0, most);
  }
  return symmetric ? Distances(matrix) : Distances(matrix).directed();
}

std::vector<Point> random_points(Random& random, int count, int side) {
  std::vector<Point> points(count);
  for (Point& point : points) point = {random.unit() * side, random.unit() * side, 0};
  return points;
}

Sequence random_order(Random& random, int count) {
  Sequence order = identity(count);
  random.shuffle(order);
  return order;
}

/// Each once: from city 0, and if `symmetric` in one direction.
template <class Visit>
void for_each_cycle(int cities, bool symmetric, Visit&& visit) {
  Sequence cycle = identity(cities);
  do {
    if (!symmetric || cycle[1] < cycle.back()) visit(cycle);
  } while (std::next_permutation(cycle.begin() + 1, cycle.end()));
}

std::int64_t shortest_cycle(const Distances& distances) {
  std::int64_t least = kInfinity;
  for_each_cycle(distances.size(), distances.symmetric(), [&](const Sequence& cycle) {
    least = std::min(least, cycle_length(distances, cycle));
  });
  return least;
}

int fewest_crossings(const TourCut& cut, int nodes) {
  std::vector<Word> sets_of(nodes);
  for (int set = 0; set < size_of(cut.sets); ++set) {
    for (const int node : cut.sets[set]) sets_of[node] |= Word{1} << set;
  }
  int fewest = kLargest<int>;
  for_each_cycle(nodes, true, [&](const Sequence& cycle) {
    int crossings = 0;
    for (int place = 0; place < nodes; ++place)
      crossings += std::popcount(sets_of[cycle[place]] ^ sets_of[cycle[(place + 1) % nodes]]);
    fewest = std::min(fewest, crossings);
  });
  return fewest;
}

TourCut random_cut(Random& random, int nodes) {
  const Sequence order = random_order(random, nodes);
  if (nodes < 6 || random.below(4) == 0)
    return {{{order.begin(), order.begin() + 1 + random.below(nodes - 1)}}};
  const int teeth = nodes >= 10 && random.below(3) == 0 ? 5 : 3;
  TourCut comb{std::vector<Sequence>(teeth + 1)};
  for (int place = 0; place < nodes; ++place) {
    const bool needed = place < 2 * teeth;
    if (needed ? place % 2 == 0 : random.below(2) == 0) comb.sets[0].push_back(order[place]);
    const int tooth = needed ? place / 2 : random.below(2 * teeth);
    if (tooth < teeth) comb.sets[tooth + 1].push_back(order[place]);
  }
  return comb;
}

std::int64_t tour_optimum(const Distances& distances, bool plain) {
  TourData data;
  data.distances = distances;
  Settings settings = on_cpu(1);
  settings.plain = plain;
  const Outcome outcome = run_strategy(*make_tsp(data), settings);
  EXPECT_EQ(outcome.status, Status::kOptimal);
  return outcome.bound.value_or(-1);
}

TEST(TourCuts, EveryCutOfTheValidFormHoldsForAllTours) {
  int refused = 0;
  for_each_seed(200, [&](Random& random, int seed) {
    const int nodes = 6 + seed % 3;
    TourCut cut = random_cut(random, nodes);
    ASSERT_TRUE(cut.is_valid(nodes));
    Sequence& changed = cut.sets[random.below(cut.sets.size())];
    if (seed % 4 == 1) changed.pop_back();
    if (seed % 4 == 2) changed.push_back(random.below(nodes));
    if (cut.is_valid(nodes)) {
      EXPECT_GE(fewest_crossings(cut, nodes), cut.least());
    } else {
      ++refused;
    }
  });
  EXPECT_GT(refused, 0);
}

// The mean of two covers by cycles meets the degree equations, and little else.
TEST(TourCuts, SeparatedCutsAreViolatedAndHoldForAllTours) {
  int combs = 0;
  for_each_seed(150, [&](Random& random, int seed) {
    const int nodes = 8;
    SupportGraph support(nodes);
    Sequence order = random_order(random, nodes);
    for (int cover = 0; cover < 2; ++cover) {
      const int split = 2 + random.below(5);
      for (int place = 0; place < nodes; ++place) {
        const int next = place + 1 == split ? 0 : place + 1 == nodes ? split : place + 1;
        support.add(order[place], order[next], 0.5);
      }
      std::swap(order[random.below(nodes)], order[random.below(nodes)]);
    }
    if (seed % 3 == 0) {
      support = SupportGraph(nodes);
      for (int corner = 0; corner < 3; ++corner) {
        support.add(order[corner], order[(corner + 1) % 3], 0.5);
        support.add(order[3 + corner], order[3 + (corner + 1) % 3], 0.5);
        if (corner < 2) support.add(order[corner], order[6 + corner], 1);
        support.add(order[corner < 2 ? 6 + corner : corner], order[3 + corner], 1);
      }
    }
    const Hardware hardware(on_cpu());
    Work work = 0;
    std::vector<char> marks(nodes);
    bool has_subtour = false;
    for (const TourCut& cut :
         CutPool().separate(support, CutKinds::kCombs, 1, {}, hardware.host(), work)) {
      EXPECT_LT(support.slack(cut, marks), 0);
      EXPECT_GE(fewest_crossings(cut, nodes), cut.least());
      combs += cut.teeth() > 0 ? 1 : 0;
      has_subtour |= cut.teeth() == 0;
    }
    for (unsigned bits = 1; !has_subtour && bits + 1 < 1U << nodes; ++bits) {
      TourCut cut{{identity(nodes)}};
      std::erase_if(cut.sets[0], [&](int node) { return (bits >> node & 1) == 0; });
      ASSERT_GT(support.slack(cut, marks), -1e-4);
    }
  });
  EXPECT_GT(combs, 0);
}

// The bound must hold for any prices and any order, and a programme's are far too kind to show a
// fault.
TEST(FrontierTour, ReachesEachTourWithinTheLimitOnceUnderAnyPrices) {
  for_each_seed(260, [](Random& random, int seed) {
    const bool symmetric = seed % 3 != 0;
    const int cities = symmetric ? 3 + seed % 7 : 3 + seed / 3 % 5;
    const Distances distances = random_distances(random, cities, symmetric, seed % 4 == 0 ? 3 : 40);
    Arcs arcs{{cities, cities, 1}};
    for (int count = random.below(cities); count > 0; --count) {
      const int from = random.below(cities);
      const int to = random.below(cities);
      arcs.allowed(from, to) = 0;
      if (symmetric) arcs.allowed(to, from) = 0;
    }
    std::vector<NodePair> fixed;
    if (seed % 5 == 0) fixed.emplace_back(0, 1 + random.below(cities - 1));
    Numbers lengths;
    for_each_cycle(cities, symmetric, [&](const Sequence& cycle) {
      for (int place = 0; place < cities; ++place) {
        if (!arcs.has(cycle[place], cycle[(place + 1) % cities])) return;
      }
      if (fixed.empty() || cycle[1] == fixed[0].second ||
          (symmetric && cycle.back() == fixed[0].second))
        lengths.push_back(cycle_length(distances, cycle));
    });
    std::sort(lengths.begin(), lengths.end());
    const std::int64_t limit =
        lengths.empty() ? 1000 : lengths[random.below(std::min(size_of(lengths), 40))];
    const auto within = std::upper_bound(lengths.begin(), lengths.end(), limit) - lengths.begin();

    const TourGraph graph(distances, arcs, fixed, !symmetric);
    if (graph.contradictory()) {
      EXPECT_EQ(within, 0);
      return;
    }
    const FineUnit unit = seed % 7 == 0 ? FineUnit{0, 1} : FineUnit{3, 0};
    Numbers prices(graph.size());
    for (std::int64_t& price : prices)
      price = random.between(-10, unit.of(distances.longest()) / 3);
    std::vector<PricedCut> cuts;
    const int count = seed % 8 == 1 ? 90 : random.below(5);
    cuts.reserve(count);
    for (int cut = 0; cut < count; ++cut)
      cuts.push_back({random_cut(random, graph.size()), random.between(1, 1 + 60 / count)});
    Settings settings = on_cpu(1);
    if (has_device() && seed % 4 == 1) settings.engine = EngineChoice::kCuda;
    Hardware hardware(settings);
    const TourDuals duals(graph, unit, prices, cuts, hardware.host().stop);
    EXPECT_LE(duals.bound(), lengths.empty() ? kInfinity : lengths[0]);
    const ReducedGraph reduced(duals, duals.gap(limit), hardware.host().stop);
    if (reduced.verdict != ReducedGraph::Verdict::kOpen) {
      EXPECT_EQ(within, 0);
      return;
    }
    Sequence order = random_order(random, graph.size());
    std::erase_if(order, [&](int node) { return reduced.need(node) == 0; });
    auto [formulation, bound, bytes] = formulate_frontier(reduced, order, 0).value();
    if (within > 0) {
      EXPECT_LE(bound, lengths[0]);
    }
    for (const bool filter : {true, false}) {
      formulation.filter = filter;
      const auto search = run_search(hardware, formulation,
                                     {{}, {limit, filter ? 1 : SIZE_MAX / 2, !filter, 0, {}}});
      ASSERT_EQ(search->pool.best.empty(), within == 0);
      if (within == 0) continue;
      EXPECT_EQ(search->pool.best[0].value, lengths[0]);
      EXPECT_EQ(cycle_length(distances, search->pool.best[0].solution.sequence), lengths[0]);
      EXPECT_TRUE(filter || std::cmp_equal(search->pool.count, within))
          << search->pool.count << " of " << within;
    }
  });
}

/// The optimum by each formulation that the planner offers under this name, without any heuristic.
std::int64_t optimum_by(TourPlanner& planner, const Distances& distances, std::int64_t limit,
                        std::string_view name, const Settings& settings) {
  Hardware hardware(settings);
  const Request request{Mode::kBounded, limit, 0, nullptr, name, hardware.host()};
  Plan plan = planner.plan(request, {});
  while (plan.unfinished) plan = planner.plan(request, {});
  if (plan.formulations.empty()) return kInfinity;
  const auto search = run_search(hardware, plan.formulations[0], {{}, {.limit = limit}});
  return search->pool.best.empty()
             ? kInfinity
             : cycle_length(distances, search->pool.best[0].solution.sequence);
}

TourPlanner cycle_planner(const Distances& distances) {
  return {distances, 0, distances.symmetric(),
          [](Sequence cycle) { return Solution{std::move(cycle)}; }};
}

TEST(FrontierTour, MatchesThePathRecurrenceWhereCombsBind) {
  for_each_seed(18, [](Random& random, int seed) {
    const int cities = 30 + random.below(16);
    const Distances distances =
        seed % 3 == 0 ? random_distances(random, cities, seed % 2 == 0, 30)
                      : Distances(random_points(random, cities, seed % 3 == 1 ? 40 : 1000),
                                  Metric::kEuclidean, {});
    const std::int64_t optimum = tour_optimum(distances, false);
    Settings settings = on_cpu();
    if (has_device() && seed % 2 == 0) settings.engine = EngineChoice::kCuda;
    TourPlanner planner = cycle_planner(distances);
    EXPECT_EQ(optimum_by(planner, distances, optimum + optimum / 100, "", settings), optimum);
    EXPECT_EQ(optimum_by(planner, distances, optimum, "tree-from-0", on_cpu()), optimum);
    EXPECT_EQ(optimum_by(planner, distances, optimum - 1, "tree-from-0", on_cpu()), kInfinity);
  });
}

TEST(FrontierTour, ItsNameAloneMakesItAgainOnAnyNumberOfThreads) {
  Random random(5);
  const Distances distances(random_points(random, 120, 10'000), Metric::kEuclidean, {});
  const auto plan_on = [&](int threads, std::int64_t limit, std::string_view name) {
    const Hardware hardware(on_cpu(threads));
    TourPlanner planner = cycle_planner(distances);
    const Request request{Mode::kBounded,
                          limit,
                          300 * kMillionUnits,
                          nullptr,
                          name,
                          hardware.host(),
                          name.empty() ? std::optional(LimitRange{0, limit}) : std::nullopt};
    Plan plan = planner.plan(request, {});
    while (plan.unfinished) plan = planner.plan(request, {});
    return std::pair(plan.formulations.at(0).name, plan.own_limit.value_or(limit));
  };
  const auto [name, limit] = plan_on(1, 1'000'000, "");
  EXPECT_TRUE(FrontierPlanner::names(name));
  EXPECT_EQ(plan_on(2, 1'000'000, "").first, name);
  EXPECT_EQ(plan_on(2, limit, name).first, name);
}

TEST(FrontierTour, TiesAmongHugeDistancesAreProved) {
  constexpr std::int64_t kScale = 1'000'000'000'039;
  Random random(3);
  Matrix matrix = random_distances(random, 30, false, 6).to_matrix();
  for (std::int64_t& cell : matrix.cells) cell -= 3;
  const std::int64_t optimum = tour_optimum(Distances(matrix), false);
  for (std::int64_t& cell : matrix.cells) cell *= kScale;
  EXPECT_EQ(tour_optimum(Distances(matrix), false), optimum * kScale);
}

// Copies of a few cities, with short cuts through them, and with or without a distance between
// copies.
TEST(TourSymmetry, TwinsAndInterchangeableCitiesKeepTheOptimum) {
  int merged = 0;
  for_each_seed(150, [&](Random& random, int seed) {
    const int places = 3 + seed % 4;
    const Distances base = seed % 2 == 0
                               ? Distances(random_points(random, places, 6), Metric::kEuclidean, {})
                               : random_distances(random, places, seed % 4 == 1, 9);
    Sequence place_of = identity(places);
    while (place_of.size() < 11) place_of.push_back(random.below(places));
    random.shuffle(place_of);
    const int between = seed % 5 == 0 ? 2 : 0;
    Matrix matrix(11, 11);
    for (int cell = 0; cell < size_of(matrix.cells); ++cell) {
      const int from = place_of[cell / 11];
      const int to = place_of[cell % 11];
      matrix.cells[cell] = from == to ? between : base(from, to);
    }
    const Distances distances(matrix);
    const std::int64_t optimum = tour_optimum(distances, true);
    EXPECT_EQ(tour_optimum(distances, false), optimum);
    TourPlanner planner = cycle_planner(distances);
    EXPECT_EQ(optimum_by(planner, distances, optimum, "", on_cpu(1)), optimum);
    auto twins = distances.symmetric() ? TwinCities::find(distances) : std::nullopt;
    if (!twins) return;
    ++merged;
    const Distances smaller(twins->take_merged_distances());
    const Sequence cycle = random_order(random, smaller.size());
    const Sequence expanded = twins->expand(cycle);
    EXPECT_TRUE(std::ranges::is_permutation(expanded, identity(11)));
    EXPECT_LE(cycle_length(distances, expanded), cycle_length(smaller, cycle));
  });
  EXPECT_GT(merged, 0);
}

// The first 513 cities lie at one place, a whole number from the last two. The rules differ only on
// the distance between those two: the root of 2, which is 1 to the nearest and 2 otherwise.
TEST(Tsp, IdentityTellsRulesApartThatAgreeOnTheFirstColumns) {
  std::vector<Point> points(513);
  points.insert(points.end(), {{1, 0, 0}, {0, 1, 0}});
  const auto identity_under = [&](Metric metric, Rounding rounding) {
    return make_tsp({.distances = Distances(points, metric, rounding)})->identity_bytes();
  };
  const std::string nearest = identity_under(Metric::kEuclidean, {});
  EXPECT_TRUE(nearest != identity_under(Metric::kEuclidean, {Rounding::Direction::kUp}));
  EXPECT_TRUE(nearest != identity_under(Metric::kManhattan, {}));

  // Elsewhere the bytes are the points alone, as in stored checkpoints.
  points[0] = {3, 7, 0};
  const Distances apart(points, Metric::kEuclidean, {Rounding::Direction::kUp});
  EXPECT_EQ(apart.remaining_bytes().size(), points.size() * sizeof(Point));
}

TEST(NearCities, NoOtherCityIsNearerThanTheListsSayUnderAnyMetric) {
  for_each_seed(32, [](Random& random, int seed) {
    std::vector<Point> points = random_points(random, 60, 80);
    for (Point& point : points) point[2] = seed % 16 < 8 ? 0 : random.below(30);
    const Distances distances(points, static_cast<Metric>(seed % 8), {.decimals = seed % 3});
    const NearCities near(distances, 5, Stop());
    for (int from = 0; from < distances.size(); ++from) {
      ASSERT_GE(near.nearest[from].size(), 5U);
      for (int to = 0; to < distances.size(); ++to) {
        const bool listed =
            std::ranges::count(near.nearest[from], Neighbour{distances(from, to), to}) > 0;
        ASSERT_TRUE(listed || to == from || distances(from, to) >= near.beyond[from]);
      }
    }
  });
}

TEST(NearCities, TheirBoundIsNeverAboveTheOptimum) {
  int met = 0;
  for_each_seed(120, [&](Random& random, int seed) {
    const Distances distances =
        seed % 2 == 0 ? Distances(random_points(random, 8, 50), Metric::kEuclidean, {})
                      : random_distances(random, 7, seed % 4 == 1, 20);
    const NearCities near(distances, 1 + seed % 5, Stop());
    const std::int64_t bound = bound_by_neighbours(distances, near, 40, Stop()).bound;
    EXPECT_LE(bound, shortest_cycle(distances));
    met += 10 * bound >= 8 * shortest_cycle(distances) ? 1 : 0;
  });
  EXPECT_GT(met, 0);
}

TEST(TourHeuristic, EachPartGivesACycleAndLinKernighanFindsSmallOptima) {
  for_each_seed(60, [](Random& random, int seed) {
    const int cities = 9 + seed % 5;
    const Distances distances = random_distances(random, cities, seed % 2 == 0, 100);
    const Stop never;
    const Sequence one = random_order(random, cities);
    Sequence other = one;
    std::swap(other[0], other[1]);
    std::swap(other[5], other[6]);
    const Sequence child = recombine(distances, one, other);
    const Sequence patched = patch_cycles(distances, one, {});
    const Sequence improved =
        improve_tour(distances, NearCities(distances, 10, never).nearest, one,
                     {nullptr, 3 * kMillionUnits, random.next(), -kInfinity, never});
    for (const Sequence& cycle : {child, patched, improved})
      ASSERT_TRUE(std::ranges::is_permutation(cycle, one));
    Sequence half = one;
    std::swap(half[0], half[1]);
    EXPECT_LE(cycle_length(distances, child),
              std::min({cycle_length(distances, one), cycle_length(distances, other),
                        cycle_length(distances, half)}));
    EXPECT_EQ(cycle_length(distances, improved), tour_optimum(distances, true));
  });
}

}  // namespace
}  // namespace stagewise::detail
