#include "host/api/selftest.hpp"
#include "host/portfolio/strategy.hpp"
#include "host/problems/path/bound/ordered_walks.hpp"
#include "host/problems/tour/tour_problem.hpp"
#include "host/search/search.hpp"
#include "tests/support/oracle.hpp"

namespace stagewise::detail {
namespace {

TourData random_tour(const Draw& draw, int cities, bool symmetric) {
  Matrix matrix = draw.matrix(cities, cities);
  for (int cell = 0; symmetric && cell < cities * cities; ++cell)
    matrix.cells[cell] = matrix(cell % cities, cell / cities);
  TourData data;
  data.distances = Distances(matrix);
  return data;
}

void expect_tour_agrees(const TourData& data, int seed) {
  const int cities = data.distances.size();
  const Factory make = [&] { return make_tsp(data); };
  Truth truth = try_all_sequences(*make(), cities, !data.open);
  // A tour and its reverse are one solution, where both are allowed.
  const bool reversible = data.distances.symmetric() && data.arcs.symmetric() &&
                          !data.directed_edges && data.first < 0 && data.last < 0;
  if (reversible && cities > (data.open ? 1 : 2)) truth.optima /= 2;
  expect_agreement(make, truth, seed);
}

TEST(Tsp, SymmetricToursMatchBruteForce) {
  for_each_seed(120, [](Random& random, int seed) {
    expect_tour_agrees(random_tour(Draw(random), 1 + seed % 8, true), seed);
  });
}

TEST(Tsp, AsymmetricToursMatchBruteForce) {
  for_each_seed(100, [](Random& random, int seed) {
    expect_tour_agrees(random_tour(Draw(random), 2 + seed % 7, false), seed);
  });
}

TEST(Tsp, PathsFixedEdgesAndNegativeDistancesMatchBruteForce) {
  for_each_seed(100, [](Random& random, int seed) {
    Draw draw(random);
    draw.least -= random.below(3) == 0 ? 3 : 0;
    const int cities = 2 + random.below(5);
    TourData data = random_tour(draw, cities, random.below(2) == 0);
    data.open = random.below(2) == 0;
    if (data.open && random.below(2) == 0) data.first = 0;
    if (data.open && random.below(2) == 0) data.last = cities - 1;
    for (int edges = random.below(4); !data.open && edges > 0; --edges) {
      const int from = random.below(cities);
      data.fixed_edges.emplace_back(from, (from + 1 + random.below(cities - 1)) % cities);
    }
    data.directed_edges = !data.open && !data.fixed_edges.empty() && random.below(3) == 0;
    expect_tour_agrees(data, seed);
  });
}

TEST(Tsp, ForbiddenArcsMatchBruteForce) {
  for_each_seed(160, [](Random& random, int seed) {
    const Draw draw(random);
    const int cities = 2 + seed % 6;
    TourData data = random_tour(draw, cities, random.below(3) > 0);
    data.arcs = draw.arcs(cities, random.below(3) > 0);
    data.open = random.below(3) == 0;
    if (data.open && random.below(2) == 0) data.first = 0;
    if (data.open && random.below(2) == 0) data.last = cities - 1;
    if (!data.open && random.below(4) == 0) data.fixed_edges.emplace_back(0, cities - 1);
    expect_tour_agrees(data, seed);
  });
}

// Brute force ends at eight cities, where the tree bound is nearly always exact. These leave it a
// gap.
TEST(Tsp, BoundedSearchMatchesThePlainRecurrence) {
  for_each_seed(24, [](Random& random, int seed) {
    Draw draw(random);
    draw.most *= 10;
    TourData data = random_tour(draw, 13 + seed % 3, seed % 4 != 0);
    if (seed % 5 < 2) data.arcs = draw.arcs(data.distances.size(), seed % 4 != 0);
    Settings plain = on_cpu();
    plain.plain = true;
    const Outcome expected = run_strategy(*make_tsp(data), plain);
    EXPECT_EQ(solve_with_trace(*make_tsp(data), on_cpu()).outcome.bound, expected.bound);
  });
}

TEST(Tsp, WideKeysGiveTheSameOptimumOnEachEngine) {
  const auto problem = generated("tsp", 66);
  const std::int64_t optimum = run_strategy(*problem, on_cpu()).bound.value_or(-1);
  Settings settings = on_cpu(1);
  settings.engine = has_device() ? EngineChoice::kCuda : EngineChoice::kCpu;
  Hardware hardware(settings);
  const Plan plan =
      problem->plan({Mode::kBounded, optimum, 0, nullptr, "tree-from-0", hardware.host()});
  const auto search = run_search(hardware, plan.formulations.at(0), {{}, {.limit = optimum}});
  ASSERT_EQ(search->pool.best.size(), 1U);
  EXPECT_EQ(problem->evaluate(search->pool.best[0].solution), optimum);
}

ConstrainedTourData random_path(const Draw& draw, int nodes, bool timed) {
  ConstrainedTourData data;
  data.travel = Distances(draw.matrix(nodes, nodes)).to_matrix();
  data.closed = timed;
  if (!timed || draw.random.below(4) == 0)
    data.precedences = draw.precedences(timed ? nodes : nodes - 1, 1);
  if (!timed) return data;
  data.earliest = draw.list(nodes, 3);
  data.earliest[0] /= 4;
  for (const std::int64_t opening : data.earliest) data.latest.push_back(opening + draw.up_to(4));
  data.latest[0] += draw.most * draw.scale * 4;
  data.makespan = draw.random.below(3) == 0;
  return data;
}

// Random matrices break the triangle inequality, and many of these instances are infeasible.
TEST(ConstrainedTour, TimeWindowsMatchBruteForce) {
  for_each_seed(150, [](Random& random, int seed) {
    const ConstrainedTourData data = random_path(Draw(random), 1 + seed % 7, true);
    const Factory make = [&] { return make_constrained_tour(data); };
    expect_agreement(make, try_all_sequences(*make(), data.travel.rows, true), seed);
  });
}

TEST(ConstrainedTour, TwinsAndLooseWindowsMatchBruteForce) {
  int ordered = 0;
  for_each_seed(70, [&](Random& random, int seed) {
    const Draw draw(random);
    const bool timed = seed % 3 != 0;
    ConstrainedTourData data = random_path(draw, 5 + seed % 3, timed);
    if (seed % 4 != 0) data.precedences.clear();
    data.travel = with_twin(with_twin(data.travel, 1, 2), 1, 3);
    for (std::int64_t& closing : data.latest) closing += draw.most * draw.scale * (seed % 2 * 6);
    for (Numbers* times : {&data.earliest, &data.latest}) {
      if (timed) (*times)[2] = (*times)[3] = (*times)[1];
    }
    const Factory make = [&] { return make_constrained_tour(data); };
    const Truth truth = try_all_sequences(*make(), data.travel.rows, true);
    ordered += keeps_twins_in_order(*make(), truth) ? 1 : 0;
    expect_agreement(make, truth, seed);
  });
  EXPECT_GT(ordered, 3);
}

TEST(ConstrainedTour, WalksInACoarseUnitKeepTheOptimum) {
  std::array<int, 2> rounded{};
  for_each_seed(40, [&](Random& random, int seed) {
    Draw draw(random);
    draw.scale = 1;
    ConstrainedTourData data = random_path(draw, 7, seed % 2 == 0);
    for (std::int64_t& closing : data.latest) closing += 3 * draw.most;
    for (Numbers* times : {&data.travel.cells, &data.earliest, &data.latest})
      draw.roughen(*times, 1'000'000'000'000'000 / draw.most);
    const auto problem = make_constrained_tour(data);
    const Plan plan = expect_plan_keeps_optimum(*problem, try_all_sequences(*problem, 7, true),
                                                1000 * kMillionUnits, 1 << 30);
    rounded[seed % 2] += is_rounded(plan, "walks") ? 1 : 0;
  });
  EXPECT_GT(rounded[0] * rounded[1], 0);
}

// Arcs that take no time keep the walks from following the time.
TEST(ConstrainedTour, WalksByPositionKeepTheOptimum) {
  for_each_seed(8, [](Random& random, int) {
    constexpr int kNodes = 19;
    ConstrainedTourData data{.travel = Matrix(kNodes, kNodes),
                             .earliest = Numbers(kNodes),
                             .latest = Numbers(kNodes, 300)};
    for (int cell = 0; cell < kNodes * kNodes; ++cell)
      data.travel.cells[cell] = cell % kNodes == cell / kNodes - 1 ? 0 : random.between(1, 30);
    data.precedences = {{1 + random.below(8), 11 + random.below(8)}};
    const auto problem = make_constrained_tour(data);
    Settings plain = on_cpu(1);
    plain.plain = true;
    Truth truth;
    truth.consider(*problem, run_strategy(*problem, plain).best.value_or(Found{}).solution);
    const Plan plan = expect_plan_keeps_optimum(*make_constrained_tour(data), truth,
                                                100 * kMillionUnits, 1 << 30);
    EXPECT_EQ(plan.weakened, (std::vector<Weakening>{{"walks", Weakening::kReplaced}}));
    EXPECT_GT(plan.root_bound, 0);
  });
}

TEST(ConstrainedTour, PrecedencesMatchBruteForce) {
  for_each_seed(70, [](Random& random, int seed) {
    const ConstrainedTourData data = random_path(Draw(random), 1 + seed % 8, false);
    const Factory make = [&] { return make_constrained_tour(data); };
    expect_agreement(make, try_all_sequences(*make(), data.travel.rows, true), seed);
  });
}

TEST(ConstrainedTour, ForbiddenArcsMatchBruteForce) {
  for_each_seed(140, [](Random& random, int seed) {
    const Draw draw(random);
    ConstrainedTourData data = random_path(draw, 1 + seed % 7, seed % 2 == 0);
    if (random.below(2) == 0) data.precedences.clear();
    for (std::int64_t& closing : data.latest) closing += draw.up_to(6);
    data.arcs = draw.arcs(data.travel.rows, random.below(2) == 0);
    const Factory make = [&] { return make_constrained_tour(data); };
    expect_agreement(make, try_all_sequences(*make(), data.travel.rows, true), seed);
  });
}

TEST(ConstrainedTour, OrderedWalksBoundTheOptimumAndMeetItWhenAllIsTracked) {
  for_each_seed(200, [](Random& random, int seed) {
    Draw draw(random);
    draw.scale = 1;
    ConstrainedTourData data = random_path(draw, 4 + seed % 5, false);
    if (seed % 3 == 0) data.arcs = draw.arcs(data.travel.rows, false);
    const Truth truth = try_all_sequences(*make_constrained_tour(data), data.travel.rows, true);
    if (!truth.optimum) return;
    const Network network = seed % 2 == 0 ? Network(data, {}) : Network(data, {}).mirrored();
    Numbers multipliers(network.nodes());
    for (int node = 1; node < network.sink(); ++node) multipliers[node] = random.between(-20, 60);
    const Matrix costs = network.reduced_costs(multipliers, 0);
    Sequence untracked = identity(network.sink());
    untracked.erase(untracked.begin());
    random.shuffle(untracked);
    std::int64_t bound = -kInfinity;
    const WalkGraph graph = network.walk_graph();
    WalkArcs arcs(graph, seed % 3);
    for (Sequence tracked; !untracked.empty(); untracked.pop_back()) {
      tracked.push_back(untracked.back());
      OrderedWalks walks(network, tracked, arcs.neighbours);
      walks.fill(costs, Threads(), {});
      const std::int64_t stronger = walks.best_walk(costs).first + sum_of(multipliers);
      EXPECT_GE(stronger, bound);
      bound = stronger;
      arcs.forbid_cycles(graph, {walks.best_walk(costs).second});
    }
    EXPECT_EQ(bound, truth.optimum);
  });
}

// Once no cheapest walk has a cycle, it is the cheapest of the paths that repeat no node.
TEST(WalkTable, GrowingMemoriesEndAtTheCheapestElementaryWalk) {
  for_each_seed(60, [](Random& random, int seed) {
    constexpr int kDepot = 7;
    Matrix costs(kDepot + 1, kDepot + 1);
    Matrix steps = costs;
    for (std::int64_t& cost : costs.cells) cost = random.between(-20, 30);
    for (std::int64_t& step : steps.cells) step = random.between(1, 4);
    const Numbers high(kDepot + 1, 10 + seed % 15);
    std::int64_t cheapest = kInfinity;
    Sequence order = identity(kDepot);
    do {
      std::int64_t cost = 0;
      std::int64_t progress = 0;
      for (int place = 0, here = kDepot; place < kDepot; here = order[place++]) {
        cost += costs(here, order[place]);
        progress += steps(here, order[place]);
        if (progress + steps(order[place], kDepot) <= high[0])
          cheapest = std::min(cheapest, cost + costs(order[place], kDepot));
      }
    } while (std::ranges::next_permutation(order).found);
    WalkTable table({kDepot, kDepot, steps, Numbers(kDepot + 1), high, costs}, seed % 3,
                    kMillionUnits);
    std::int64_t bound = -kInfinity;
    for (bool grown = true; grown;) {
      table.fill(costs, {});
      const int first = table.best_first(costs);
      EXPECT_GE(table.value_from(first, costs), bound);
      bound = table.value_from(first, costs);
      const Sequence walk = table.walk_from(first, costs);
      grown = table.forbid_cycles({walk});
      EXPECT_NE(table.admits(walk), grown);
    }
    EXPECT_EQ(bound, cheapest);
  });
}

// Brute force ends before the size at which walks that track nothing leave a gap.
TEST(ConstrainedTour, TrackedFormulationsMatchThePlainRecurrence) {
  int tracked = 0;
  for_each_seed(24, [&](Random& random, int seed) {
    Draw draw(random);
    draw.scale = 1;
    draw.most = 60;
    const ConstrainedTourData data = random_path(draw, 12 + seed % 4, false);
    const auto problem = make_constrained_tour(data);
    Settings settings = on_cpu(1 + seed % 2);
    settings.plain = true;
    const std::int64_t optimum = run_strategy(*problem, settings).bound.value_or(-1);
    if (has_device() && seed % 3 == 0) settings.engine = EngineChoice::kCuda;
    Hardware hardware(settings);
    Plan plan;
    for (int round = 0; round < 2; ++round) {
      plan = problem->plan(
          {Mode::kBounded, optimum + 20, 1000 * kMillionUnits, nullptr, "", hardware.host()});
    }
    tracked += plan.bytes > 0 ? 1 : 0;
    EXPECT_LE(plan.bound, optimum);
    for (const Formulation& formulation : plan.formulations) {
      const auto search = run_search(hardware, formulation, {{}, {.limit = optimum}});
      ASSERT_EQ(search->pool.best.size(), 1U) << formulation.name;
      EXPECT_EQ(problem->evaluate(search->pool.best[0].solution), optimum);
    }
  });
  EXPECT_GT(tracked, 0);
}

}  // namespace
}  // namespace stagewise::detail
