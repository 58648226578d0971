#include "host/portfolio/strategy.hpp"
#include "host/problems/ordering/clustering_problem.hpp"
#include "host/problems/ordering/ordering_problem.hpp"
#include "host/problems/qap/qap_problem.hpp"
#include "tests/support/oracle.hpp"

namespace stagewise::detail {
namespace {

Draw signed_draw(Random& random) {
  Draw draw(random);
  draw.least -= random.below(3) == 0 ? draw.most / 2 + 1 : 0;
  draw.scale = std::min<std::int64_t>(draw.scale, 100'003);
  return draw;
}

TEST(LinearOrdering, MatchesBruteForce) {
  for_each_seed(70, [](Random& random, int seed) {
    const int size = 1 + seed % 7;
    const LinearOrderingData data{signed_draw(random).matrix(size, size)};
    const Factory make = [&] { return make_linear_ordering(data); };
    expect_agreement(make, try_all_sequences(*make(), size), seed);
  });
}

// Few preferences leave long cycles, and several components.
TEST(LinearOrdering, CyclesAndComponentsMatchThePlainRecurrence) {
  int split = 0;
  for_each_seed(80, [&](Random& random, int seed) {
    LinearOrderingData data{signed_draw(random).matrix(13, 13)};
    for (std::int64_t& weight : data.weights.cells)
      weight *= random.below(2 + seed % 6) == 0 ? (seed % 8 == 0 ? 10'000'000 : 1) : 0;
    const auto problem = make_linear_ordering(data);
    Settings plain = on_cpu(1);
    plain.plain = true;
    Truth truth;
    truth.consider(*problem, run_strategy(*problem, plain).best.value_or(Found{}).solution);
    truth.consider(*problem, {identity(13)});
    split += problem->parts() ? 1 : 0;
    EXPECT_EQ(run_strategy(*problem, on_cpu(1)).bound, truth.optimum);
    expect_plan_keeps_optimum(*problem, truth, 100 * kMillionUnits, 2000);
  });
  EXPECT_GT(split, 2);
}

TEST(QuadraticAssignment, MatchesBruteForce) {
  for_each_seed(70, [](Random& random, int seed) {
    const int size = 1 + random.below(6);
    const Draw draw = signed_draw(random);
    const QuadraticAssignmentData data{draw.matrix(size, size), draw.matrix(size, size)};
    const Factory make = [&] { return make_quadratic_assignment(data); };
    expect_agreement(make, try_all_sequences(*make(), size), seed);
  });
}

TEST(Cluster, MatchesBruteForce) {
  for_each_seed(40, [](Random& random, int seed) {
    const int rows = 1 + random.below(4);
    const ArrayClusteringData data{signed_draw(random).matrix(rows, 1 + random.below(5))};
    const auto problem = make_array_clustering(data);
    Truth truth;
    Solution solution{identity(data.cells.rows), identity(data.cells.columns)};
    do {
      truth.consider(*problem, solution);
    } while (std::next_permutation(solution.sequence.begin(), solution.sequence.end()) ||
             std::next_permutation(solution.columns.begin(), solution.columns.end()));
    Settings settings = on_cpu();
    settings.all_optima = true;
    if (has_device() && seed % 2 == 0) settings.engine = EngineChoice::kCuda;
    const Outcome outcome = run_strategy(*problem, settings);
    EXPECT_EQ(outcome.status, Status::kOptimal);
    EXPECT_EQ(outcome.bound, truth.optimum);
    // Mirror images count once.
    EXPECT_EQ(outcome.optima,
              truth.optima / (data.cells.rows > 1 ? 2 : 1) / (data.cells.columns > 1 ? 2 : 1));
  });
}

}  // namespace
}  // namespace stagewise::detail
