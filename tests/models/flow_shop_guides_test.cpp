#include "host/api/selftest.hpp"
#include "host/portfolio/strategy.hpp"
#include "host/problems/flow_shop/bound/position_relaxation.hpp"
#include "kernels/models/flow_shop/guided.hpp"
#include "tests/models/random_shops.hpp"

namespace stagewise::detail {
namespace {

constexpr std::array kGuidedObjectives{"makespan", "flowtime", "tardiness", "weighted-flowtime",
                                       "weighted-tardiness"};

/// A shop that is searched by its guided formulation alone.
class GuidedShop final : public Searchable {
 public:
  GuidedShop(const Draw& draw, int jobs, int machines, int seed) {
    ShopData data = random_shop(draw, jobs, machines, seed % 5 != 0 && seed % 2 == 0);
    data.deadline.clear();
    data.tail.clear();
    problem = shop_problem(data, {.objective = kGuidedObjectives[seed % 5]});
    const Solution known{topological_order(data.precedences, identity(jobs))};
    formulation =
        problem->guided({problem->evaluate(known), known}, std::exp2(draw.random.between(-4, 4)));
  }

  std::int64_t evaluate(const Solution& solution) const override {
    return problem->evaluate(solution);
  }
  std::int64_t ceiling() const override { return problem->ceiling(); }
  Plan plan(const Request&) override { return {{formulation}, -kInfinity, 0, {}}; }
  std::string identity_bytes() const override { return {}; }

  /// Replaces the vectorised sieve by the model's own `guide`.
  template <class... Models>
  bool make_scalar() {
    const auto replace = [&]<class Model>(const CpuModel<Model>* kernels) {
      if (kernels != nullptr) formulation.cpu = std::make_shared<CpuModel<Model>>(kernels->model());
      return kernels != nullptr;
    };
    return (replace(dynamic_cast<const CpuModel<Models>*>(formulation.cpu.get())) || ...);
  }

  std::unique_ptr<Problem> problem;
  Formulation formulation;
};

TEST(GuidedShop, ABeamThatDropsNothingMatchesBruteForce) {
  for_each_seed(60, [](Random& random, int seed) {
    const int jobs = 1 + random.below(6);
    GuidedShop shop(Draw(random), jobs, 2 + random.below(5), seed);
    Settings settings = on_cpu();
    settings.beam = 720;
    const Outcome outcome = run_strategy(shop, settings);
    EXPECT_EQ(outcome.status, Status::kOptimal);
    EXPECT_EQ(outcome.bound, try_all_sequences(*shop.problem, jobs).optimum);
  });
}

TEST(GuidedShop, VectorsAndDevicesKeepTheLabelsThatThePlainGuideDoes) {
  for_each_seed(40, [](Random& random, int seed) {
    // One has so many machines that a device's tuned sieve declines it.
    const int machines = seed == 15 ? 900 : 2 + random.below(22);
    GuidedShop shop(Draw(random), seed == 15 ? 6 : 8 + random.below(seed % 4 == 0 ? 70 : 20),
                    machines, seed);
    Settings settings = on_cpu(1 + seed % 3);
    settings.beam = 1 + random.below(seed % 4 == 1 ? 300 : 20);
    const Trace vectors = solve_with_trace(shop, settings);
    EXPECT_EQ(vectors.outcome.status, Status::kFeasible);
    EXPECT_FALSE(vectors.outcome.bound);
    if (has_device()) {
      Settings on_device = settings;
      on_device.engine = EngineChoice::kCuda;
      EXPECT_EQ(solve_with_trace(shop, on_device).stages, vectors.stages);
    }
    ASSERT_TRUE((shop.make_scalar<GuidedMakespan<std::int16_t>, GuidedMakespan<std::int32_t>,
                                  GuidedMakespan<std::int64_t>, GuidedSum<std::int32_t>,
                                  GuidedSum<std::int64_t>>()));
    settings.threads = 1;
    EXPECT_EQ(solve_with_trace(shop, settings).stages, vectors.stages);
  });
}

// The published values are 3640 and 116459.
TEST(GuidedShop, ANarrowBeamComesCloseToThePublishedValues) {
  Settings settings = on_cpu();
  settings.beam = 512;
  for (const auto& [objective, most] : {std::pair("makespan", 3700), {"flowtime", 118'000}}) {
    const auto make = [name = objective] { return generated("ta053", 1, 1, {.objective = name}); };
    const Outcome outcome = run_strategy(*make(), settings);
    EXPECT_LE(outcome.best.value_or(Found{kInfinity}).value, most);
    EXPECT_EQ(outcome.stopped_by, StoppedBy::kBeam);
    EXPECT_LE(solve_on_ranks(2, make, settings).best.value_or(Found{kInfinity}).value, most);
  }
}

TEST(GuidedShop, TheLargestSizeIsSearched) {
  Settings settings = on_cpu();
  settings.beam = 2;
  for (const char* objective : {"makespan", "flowtime"}) {
    const Outcome outcome =
        run_strategy(*generated("flowshop", kMaxItems, 12, {.objective = objective}), settings);
    EXPECT_EQ(outcome.reason, "");
    EXPECT_GT(outcome.statistics.stages.at(kMaxItems - 1).expanded, 0U);
  }
}

std::int64_t position_bound(ShopData data, std::size_t objective, Work budget) {
  data.objective = static_cast<Objective>(objective);
  const ShopTerms terms(data);
  if (!PositionRelaxation::suits(terms) || !PositionRelaxation::fits(terms, 1 << 30))
    return -kInfinity;
  MemoryBudget memory(1 << 30);
  PositionRelaxation relaxation(terms);
  relaxation.tighten(budget, {memory, Threads(), Stop()});
  return relaxation.bound();
}

TEST(PositionRelaxation, IsNeverAboveBruteForceAndOftenExact) {
  int exact = 0;
  for_each_seed(400, [&](Random& random, int seed) {
    ShopData data =
        random_shop(Draw(random), 1 + random.below(7), 2 + random.below(5), seed % 3 == 0);
    const std::size_t objective = 1 + seed % 4;
    const auto problem =
        shop_problem(data, {.objective = std::string(kObjectives[objective].name)});
    const std::optional<std::int64_t> optimum = try_all_sequences(*problem, data.jobs()).optimum;
    const std::int64_t bound = position_bound(data, objective, kInfinity / 16);
    EXPECT_GT(bound, -kInfinity);
    EXPECT_LE(bound, optimum.value_or(kInfinity));
    exact += bound == optimum ? 1 : 0;
  });
  EXPECT_GT(exact, 5);
}

// With one busy machine, Smith's order is optimal for the weighted flow time.
TEST(PositionRelaxation, StaysCloseBelowAKnownOptimumOnManyJobsAndWeights) {
  for_each_seed(8, [](Random& random, int seed) {
    const int jobs = 130 + random.below(60);
    ShopData data;
    data.times = Matrix(jobs, 3);
    Numbers lengths;
    for (int job = 0; job < jobs; ++job) {
      lengths.push_back(data.times(job, seed % 3) = random.between(1, seed < 4 ? 99 : 9'999'999));
      data.weight.push_back(seed % 2 == 0 ? 1 : random.between(1, 100));
    }
    const std::int64_t optimum = shop_problem(data, {.objective = "weighted-flowtime"})
                                     ->evaluate({smith_order(lengths, data.weight)});
    const std::int64_t bound = position_bound(data, 2, 10'000 * kMillionUnits);
    EXPECT_LE(bound, optimum);
    EXPECT_GE(static_cast<double>(bound),
              (seed % 2 == 0 ? 0.97 : 0.6) * static_cast<double>(optimum));
  });
}

TEST(PartialOrder, IsClosedAcrossAllItsWords) {
  Random random(1);
  Sequence chain = identity(kMaxItems);
  random.shuffle(chain);
  Sequence links = identity(kMaxItems - 1);
  random.shuffle(links);
  PartialOrder order(kMaxItems);
  for (const int link : links) EXPECT_TRUE(order.add(chain[link], chain[link + 1]));
  for (int place = 0; place < kMaxItems; ++place) {
    EXPECT_EQ(order.before(chain[place]).count(), place);
    EXPECT_EQ(order.after(chain[place]).count(), kMaxItems - 1 - place);
  }
}

}  // namespace
}  // namespace stagewise::detail
