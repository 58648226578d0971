// The job shop by two-way decisions, with no heuristic and no shaving.
#include "host/api/selftest.hpp"
#include "host/portfolio/strategy.hpp"
#include "host/problems/job_shop/formulations/pair_formulation.hpp"
#include "host/problems/job_shop/formulations/sequence_formulations.hpp"
#include "host/registry/read.hpp"
#include "host/search/search.hpp"
#include "kernels/models/job_shop/maintained_machine.hpp"
#include "tests/models/job_shops.hpp"

namespace stagewise::detail {
namespace {

struct Searched {
  std::optional<std::int64_t> optimum;
  std::uint64_t labels;
};

/// Each solution on the way must pass the checker.
Searched search_down_from(const Formulation& formulation, const Problem& problem,
                          std::int64_t limit, const Settings& settings) {
  Hardware hardware(settings);
  Searched result{{}, 0};
  const auto search =
      run_search(hardware, formulation, {.pool = {.limit = limit}}, [&](Search& own) {
        for (const Found& found : std::exchange(own.pool.best, {})) {
          EXPECT_LE(problem.evaluate(found.solution), found.value);
          result.optimum = found.value;
        }
        return false;
      });
  result.labels = search->statistics().total().expanded;
  return result;
}

void expect_pairs_find(const JobShopData& data, std::optional<std::int64_t> optimum, int seed) {
  const auto problem = make_job_shop(data);
  const FlatShop shop(data, false);
  const TimeWindows windows(shop);
  Settings settings = on_cpu(1 + seed % 3);
  if (has_device() && seed % 7 == 0) settings.engine = EngineChoice::kCuda;
  for (const std::int64_t limit :
       {problem->ceiling(), optimum.value_or(0), optimum.value_or(0) - 1}) {
    if (limit < windows.bound) continue;
    ASSERT_TRUE(suits_pair_orders(shop, limit));
    EXPECT_EQ(
        search_down_from(pair_orders(shop, windows, limit), *problem, limit, settings).optimum,
        limit >= optimum ? optimum : std::nullopt);
  }
}

TEST(PairOrders, MatchBruteForceWithZeroDurationsRevisitsAndTwins) {
  int with_zeros = 0;
  for_each_seed(600, [&](Random& random, int seed) {
    JobShopData data = random_job_shop(Draw(random), 2 + seed % 3, 3);
    if (seed % 5 == 0) data.jobs.back() = data.jobs[0];
    with_zeros += features_of(data).has(feature::kZeroDurations) ? 1 : 0;
    expect_pairs_find(data, ScheduleEnumerator(data).truth.optimum, seed);
  });
  EXPECT_GT(with_zeros, 10);
}

TEST(PairOrders, MatchBruteForceUnderMaintenance) {
  for_each_seed(400, [](Random& random, int seed) {
    const Draw draw(random);
    JobShopData data = random_job_shop(draw, 2 + seed % 2, 3);
    if (seed % 5 == 0) data.jobs.back() = data.jobs[0];
    add_maintenance(draw, data);
    expect_pairs_find(data, ScheduleEnumerator(data).truth.optimum, seed);
  });
}

// At this size fronts overflow, and limits fall while labels wait.
TEST(PairOrders, MatchPartialSchedulesOnLargerShops) {
  for_each_seed(120, [](Random& random, int seed) {
    const Draw draw(random);
    JobShopData data = random_job_shop(draw, seed % 2 == 0 ? 8 : 6, seed % 2 == 0 ? 5 : 4);
    if (seed % 2 != 0) add_maintenance(draw, data);
    const auto problem = make_job_shop(data);
    const FlatShop shop(data, false);
    const TimeWindows windows(shop);
    const Settings settings = on_cpu(1);
    const Hardware hardware(settings);
    const MaintenanceTables tables(shop, hardware.host());
    const std::int64_t limit = run_strategy(*problem, settings).bound.value_or(problem->ceiling());
    if (!suits_pair_orders(shop, limit)) return;
    const Formulation other =
        partial_schedules({shop, shop, tables, &windows, limit, seed % 2 != 0, Mode::kBounded});
    expect_pairs_find(data, search_down_from(other, *problem, limit, settings).optimum, seed + 1);
  });
}

template <class Value>
class Descent {
 public:
  Descent(const FlatShop& shop, std::int64_t limit)
      : model_(pair_model<Value>(shop, TimeWindows(shop), tables_)),
        limit_(static_cast<Value>(limit)),
        cells_(model_.shape().payload),
        scratch_(model_.shape().scratch) {
    model_.root(label());
  }

  /// The times, the orders and the next move; nothing at the end.
  Numbers step(int child) {
    std::array<Offer<Value>, 2> offers{};
    Branches<Value, Value*, Offer<Value>*> out{{limit_, 0, scratch_.data()}, offers.data(), 2, -1};
    model_.branch(label(), out);
    if (out.children == 0) return {};
    Numbers state{offers[child].move};
    for (int cell = 0; cell < 2 * model_.shop.count; ++cell)
      state.insert(state.end(),
                   {cells_[cell], model_.shop.earlier(cells_.data(), cell % 2, cell / 2)});
    model_.apply(label(), offers[child].move, 0);
    return state;
  }

 private:
  Label<Value, Word*, Value*> label() { return {nullptr, cells_.data(), 0}; }

  TableStore tables_;
  PairOrders<Value> model_;
  Value limit_;
  std::vector<Value> cells_;
  std::vector<Value> scratch_;
};

// 64-bit times have no vector code. The sizes lie on both sides of each vector's width.
TEST(PairOrders, VectorsPropagateAsThePlainFormDoes) {
  int steps = 0;
  for_each_seed(96, [&](Random& random, int seed) {
    JobShopData data{3, {}, {}, {}};
    for (int job = 0; job <= seed % 32; ++job) {
      Sequence route = identity(3);
      random.shuffle(route);
      auto& operations = data.jobs.emplace_back();
      for (const int machine : route) operations.push_back({machine, random.between(0, 30)});
    }
    const FlatShop shop(data, false);
    const std::int64_t limit = TimeWindows(shop).bound + random.below(30);
    Descent<std::int16_t> narrow(shop, limit);
    Descent<std::int32_t> wide(shop, limit);
    Descent<std::int64_t> plain(shop, limit);
    for (Numbers state{0}; !state.empty(); ++steps) {
      const int child = random.below(2);
      state = plain.step(child);
      ASSERT_EQ(narrow.step(child), state);
      ASSERT_EQ(wide.step(child), state);
    }
  });
  EXPECT_GT(steps, 100);
}

TEST(PairOrders, RatingsShrinkTheTreeAndARunRepeats) {
  const auto instances = parse_instances("ta04", generate({"ta04"}), {});
  const auto& data = std::any_cast<const JobShopData&>(instances[0].data);
  const auto problem = make_job_shop(data);
  const FlatShop shop(data, false);
  constexpr std::int64_t kLimit = 1165;  // The optimum is 1175.
  Formulation formulation = pair_orders(shop, TimeWindows(shop), kLimit);
  const Searched rated = search_down_from(formulation, *problem, kLimit, on_cpu(1));
  EXPECT_EQ(rated.optimum, std::nullopt);
  EXPECT_EQ(search_down_from(formulation, *problem, kLimit, on_cpu(1)).labels, rated.labels);
  formulation.learns = false;
  const Settings settings = on_cpu(1);
  Hardware hardware(settings);
  const auto unrated =
      run_search(hardware, formulation, {.pool = {.limit = kLimit}},
                 [&](Search& own) { return own.statistics().total().expanded > 2 * rated.labels; });
  EXPECT_FALSE(unrated->finished());
}

TEST(WearFront, AFullOneStillCoversAllThatWasAdded) {
  for_each_seed(200, [](Random& random, int) {
    std::array<int, WearFront<int, int*>::kCells> cells{};
    int size = 0;
    const WearFront<int, int*> front{size, cells.data()};
    std::vector<std::pair<int, int>> added;
    while (added.size() < 20) {
      const int time = random.below(50);
      front.add(time, added.emplace_back(time, 60 - time + random.below(6)).second);
      for (const std::pair<int, int>& point : added) {
        EXPECT_TRUE(std::ranges::any_of(identity(size), [&](int entry) {
          return front.time(entry) <= point.first && front.wear(entry) <= point.second;
        }));
      }
    }
  });
}

}  // namespace
}  // namespace stagewise::detail
