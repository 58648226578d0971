// Random mixes of setups, blocking, cost curves and choices of machines, against brute force.
#include <set>

#include "host/portfolio/strategy.hpp"
#include "host/problems/flow_shop/flow_shop_problem.hpp"
#include "host/problems/job_shop/flexible_problem.hpp"
#include "host/problems/machines/parallel_problem.hpp"
#include "host/search/search.hpp"
#include "tests/models/job_shops.hpp"
#include "tests/models/random_shops.hpp"

namespace stagewise::detail {
namespace {

/// Of every kind. Changeovers are often far longer than a way round by another job.
Setups random_setups(const Draw& draw, int jobs, int machines) {
  Random& random = draw.random;
  Setups setups;
  const int kind = random.below(5);
  const int families = kind >= 3 ? 1 + random.below(3) : jobs;
  for (int job = 0; job < jobs && kind >= 3; ++job)
    setups.family.push_back(random.below(std::min(families, jobs)));
  if (kind == 0 || kind == 3 || random.below(4) == 0)
    setups.own = draw.matrix(jobs, random.below(2) == 0 ? 1 : machines);
  if (kind == 0 || kind == 3) return setups;
  setups.changeovers.resize(random.below(2) == 0 ? 1 : machines);
  for (Matrix& matrix : setups.changeovers) {
    matrix = draw.matrix(families + 1, families);
    for (std::int64_t& time : matrix.cells) time *= random.below(4) == 0 ? 5 : random.below(2);
  }
  return setups;
}

/// With steps, flat stretches, and slopes that are no whole numbers.
void add_objective(const Draw& draw, int objective, int jobs, ShopData& data) {
  data.objective = static_cast<Objective>(objective);
  for (int job = 0; job < jobs && kObjectives[objective].penalty == Penalty::kCurve; ++job) {
    std::vector<CostPoint>& curve =
        data.curves.emplace_back(1, CostPoint{draw(), draw.random.between(0, 3)});
    for (int more = draw.random.below(4); more > 0; --more)
      curve.push_back(
          {curve.back().time + draw.up_to(2), curve.back().cost + draw.random.between(0, 20)});
  }
}

void expect_sequences_agree(const ShopData& data, int seed) {
  const Factory make = [&] { return make_flow_shop(data); };
  SCOPED_TRACE(traits_of(data.objective).name);
  expect_agreement(make, try_all_sequences(*make(), data.jobs()), seed);
}

ShopData random_coupled_shop(const Draw& draw, int jobs, int machines, bool constrained) {
  ShopData data = random_shop(draw, jobs, machines, constrained);
  data.blocking = draw.random.below(2) == 0;
  if (!data.blocking || draw.random.below(2) == 0)
    data.setups = random_setups(draw, jobs, machines);
  return data;
}

TEST(FlowShop, MakespanWithSetupsOrBlockingMatchesBruteForce) {
  for_each_seed(120, [](Random& random, int seed) {
    ShopData data =
        random_coupled_shop(Draw(random), 1 + seed % 6, 2 + random.below(7), random.below(3) == 0);
    data.tail = data.deadline = {};
    expect_sequences_agree(data, seed);
  });
}

TEST(FlowShop, EveryObjectiveWithSetupsOrBlockingMatchesBruteForce) {
  for_each_seed(110, [](Random& random, int seed) {
    const Draw draw(random);
    ShopData data =
        random_coupled_shop(draw, 2 + random.below(4), 2 + random.below(3), random.below(2) == 0);
    data.no_wait = random.below(4) == 0;
    add_objective(draw, seed % 11, data.jobs(), data);
    expect_sequences_agree(data, seed);
  });
}

TEST(FlowShop, NoWaitMakespanWithSetupsMatchesBruteForce) {
  for_each_seed(50, [](Random& random, int seed) {
    const Draw draw(random);
    ShopData data = random_shop(draw, 2 + seed % 5, 1 + random.below(3), random.below(2) == 0);
    data.setups = random_setups(draw, data.jobs(), data.machines());
    data.no_wait = true;
    expect_sequences_agree(data, seed);
  });
}

TEST(FlowShop, BandsWithoutATableKeepTheOptimum) {
  int without = 0;
  for_each_seed(2, [&](Random& random, int seed) {
    ShopData data = random_shop(small_draw(random), 16 + 3 * (seed % 2), 3, false);
    data.blocking = seed % 2 == 1;
    if (!data.blocking)
      data.setups.changeovers = {small_draw(random).matrix(data.jobs() + 1, data.jobs())};
    const Found best = run_strategy(*make_flow_shop(data), on_cpu()).best.value_or(Found{});
    Truth truth;
    truth.consider(*make_flow_shop(data), best.solution);
    without += size_of(
        expect_plan_keeps_optimum(*make_flow_shop(data), truth, kMillionUnits, 1 << 20).weakened);
  });
  EXPECT_GT(without, 0);
}

TEST(OneMachine, SetupsAndCostCurvesMatchBruteForce) {
  for_each_seed(150, [](Random& random, int seed) {
    const Draw draw(random);
    ShopData data = random_shop(draw, 1 + random.below(6), 1, random.below(2) == 0);
    add_objective(draw, seed % 11, data.jobs(), data);
    if (data.curves.empty() || random.below(2) == 0)
      data.setups = random_setups(draw, data.jobs(), 1);
    expect_sequences_agree(data, seed);
  });
}

/// Every order of the jobs and the breaks between machines.
Truth try_all_machine_sequences(const Problem& problem, int jobs, int machines) {
  Truth truth;
  truth.size = jobs;
  Sequence items(machines - 1, -1);
  for (int job = 0; job < jobs; ++job) items.push_back(job);
  do {
    Solution solution{.routes = {{}}};
    for (const int item : items)
      item < 0 ? solution.routes.emplace_back().clear() : solution.routes.back().push_back(item);
    truth.consider(problem, solution);
  } while (std::ranges::next_permutation(items).found);
  return truth;
}

ShopData random_parallel_shop(const Draw& draw, int jobs, int machines, int objective) {
  Random& random = draw.random;
  ShopData data = random_shop(draw, jobs, machines, random.below(2) == 0);
  data.precedences.clear();
  data.due = draw.list(jobs, 1 + jobs / machines);
  const bool alike = random.below(2) == 0;
  for (int job = 0; job < jobs; ++job) {
    if (alike) std::fill_n(&data.times(job, 0), machines, data.times(job, 0));
    if (!alike && machines > 1 && random.below(3) == 0)
      data.times(job, random.below(machines)) = ShopData::kBarred;
  }
  if (random.below(2) == 0) data.setups = random_setups(draw, jobs, machines);
  add_objective(draw, objective, jobs, data);
  return data;
}

TEST(ParallelMachines, EveryObjectiveAndConstraintMatchesBruteForce) {
  for_each_seed(300, [](Random& random, int seed) {
    const ShopData data =
        random_parallel_shop(Draw(random), 1 + random.below(5), 1 + random.below(3), seed % 11);
    const Factory make = [&] { return make_parallel_machines(data); };
    SCOPED_TRACE(traits_of(data.objective).name);
    expect_agreement(make, try_all_machine_sequences(*make(), data.jobs(), data.machines()), seed);
  });
}

TEST(ParallelMachines, WalksInCoarseSlotsKeepTheOptimum) {
  int rounded = 0;
  for_each_seed(66, [&](Random& random, int seed) {
    const Draw draw = small_draw(random);
    ShopData data = random_parallel_shop(draw, 5, 1 + random.below(3), seed % 9);
    for (std::int64_t& time : data.times.cells)
      time = time < 0 ? time : time * 997 + random.below(997);
    for (Numbers* list : {&data.release, &data.due, &data.deadline, &data.setups.own.cells})
      draw.roughen(*list, 997);
    for (Matrix& matrix : data.setups.changeovers) draw.roughen(matrix.cells, 997);
    const auto problem = make_parallel_machines(data);
    const Truth truth = try_all_machine_sequences(*problem, data.jobs(), data.machines());
    rounded +=
        is_rounded(expect_plan_keeps_optimum(*problem, truth, kMillionUnits, 1 << 20), "time-table")
            ? 1
            : 0;
  });
  EXPECT_GT(rounded, 0);
}

/// Tries every interleaving of the jobs, with every choice of machines.
class ModeEnumerator {
 public:
  ModeEnumerator(const JobShopData& data, const Problem& problem)
      : data_(data), problem_(problem), modes_(data.all_modes()) {
    const std::size_t jobs = data.jobs.size();
    truth.size = size_of(data.jobs);
    extend({{.choices = std::vector<Sequence>(jobs), .starts = std::vector<Numbers>(jobs)},
            data.per_job.release.empty() ? Numbers(jobs) : data.per_job.release,
            Numbers(data.machines),
            Sequence(data.machines, Setups::kFirst)});
  }

  Truth truth;

 private:
  struct State {
    Solution solution;
    Numbers job_free;
    Numbers machine_free;
    Sequence last_job;
  };

  void extend(const State& state) {
    if (!seen_.emplace(state.solution.starts, state.solution.choices).second) return;
    bool complete = true;
    for (std::size_t job = 0, first = 0; job < data_.jobs.size();
         first += data_.jobs[job++].size()) {
      const std::size_t step = state.solution.starts[job].size();
      if (step == data_.jobs[job].size()) continue;
      complete = false;
      for (const JobShopData::Mode& mode : modes_[first + step]) {
        State next = state;
        const std::int64_t ready =
            data_.is_unlimited(mode.machine)
                ? 0
                : next.machine_free[mode.machine] +
                      data_.setup(next.last_job[mode.machine], static_cast<int>(job), mode);
        next.solution.choices[job].push_back(mode.machine);
        next.job_free[job] = next.machine_free[mode.machine] =
            next.solution.starts[job].emplace_back(std::max(next.job_free[job], ready)) +
            mode.duration;
        next.last_job[mode.machine] = static_cast<int>(job);
        extend(next);
      }
    }
    if (complete) truth.consider(problem_, state.solution);
  }

  const JobShopData& data_;
  const Problem& problem_;
  std::vector<std::vector<JobShopData::Mode>> modes_;
  std::set<std::pair<std::vector<Numbers>, std::vector<Sequence>>> seen_;
};

JobShopData random_flexible_shop(Random& random, int jobs, int longest, int objective) {
  Draw draw(random);
  const bool setups = random.below(2) == 0;
  JobShopData data = random_job_shop(draw, jobs, longest);
  data.per_job = random_shop(draw, jobs, longest, random.below(2) == 0);
  data.per_job.times = {};
  data.per_job.precedences.clear();
  add_objective(draw, objective, jobs, data.per_job);
  // The last machine is the twin of the first, or else another choice at times.
  const bool twins = random.below(3) == 0;
  const bool own = setups && random.below(2) == 0;
  data.modes = data.all_modes();
  for (auto& modes : data.modes) {
    modes[0].setup = own ? draw() : 0;
    const int other = random.below(data.machines + 1);
    if (twins && modes[0].machine == 0)
      modes.push_back({data.machines, modes[0].duration, modes[0].setup});
    if (!twins && other != modes[0].machine && random.below(2) == 0)
      modes.push_back({other, draw(), own ? draw() : 0});
  }
  ++data.machines;
  if (random.below(5) == 0) data.unlimited = {random.below(data.machines)};
  if (setups && (!own || random.below(2) == 0))
    data.per_job.setups = random_setups(draw, jobs, data.machines);
  // Where the order counts, a machine may have one operation of length zero.
  std::set<int> taken;
  for (auto& modes : data.modes) {
    for (JobShopData::Mode& mode : modes) {
      if (mode.duration == 0 && data.per_job.setups.depend_on_order() &&
          !taken.insert(mode.machine).second)
        mode.duration = 1;
    }
  }
  auto modes = data.modes.begin();
  for (auto& job : data.jobs) {
    for (JobShopData::Operation& operation : job) operation.duration = (*modes++)[0].duration;
  }
  return data;
}

TEST(FlexibleShop, EveryObjectiveAndConstraintMatchesBruteForce) {
  for_each_seed(180, [](Random& random, int seed) {
    const JobShopData data =
        random_flexible_shop(random, 1 + random.below(3), 2 + random.below(2), seed % 11);
    const Factory make = [&] { return make_flexible_shop(data); };
    SCOPED_TRACE(traits_of(data.per_job.objective).name);
    Truth truth = ModeEnumerator(data, *make()).truth;
    if (features_of(data).has(feature::kZeroDurations)) truth.optima = 0;
    expect_agreement(make, truth, seed);
  });
}

// Larger shops give edge finding, the loads and the twins more to do.
TEST(FlexibleShop, DecisionsMatchThePlainRecurrence) {
  for_each_seed(150, [](Random& random, int seed) {
    const JobShopData data =
        random_flexible_shop(random, 4 + random.below(2), 3, seed % 2 == 0 ? 0 : seed % 11);
    Settings plain = on_cpu(1);
    plain.plain = true;
    const std::optional<Found> best = run_strategy(*make_flexible_shop(data), plain).best;
    EXPECT_EQ(run_strategy(*make_flexible_shop(data), on_cpu(1)).bound,
              best ? std::optional(best->value) : std::nullopt);
    if (!best) return;
    Hardware hardware(plain);
    const auto problem = make_flexible_shop(data);
    Plan plan =
        problem->plan({Mode::kBounded, problem->ceiling(), 0, nullptr, "", hardware.host()});
    const auto search =
        run_search(hardware, plan.formulations.at(0), {{}, {.limit = problem->ceiling()}});
    EXPECT_EQ(problem->evaluate(search->pool.best.at(0).solution), best->value);
  });
}

// B needs no setup after A if they are of one family, so the optima are 10 + 3 + 4 and 10 more.
TEST(FlexibleShop, FamiliesThatWaiveSetupsChangeItsIdentity) {
  const auto shop = [](const Sequence& family) {
    JobShopData data{.machines = 1, .jobs = {{{0, 3}}, {{0, 4}}}};
    data.modes = {{{0, 3, 10}}, {{0, 4, 10}}};
    data.per_job.setups.family = family;
    return make_flexible_shop(data);
  };
  EXPECT_EQ(run_strategy(*shop({0, 0}), on_cpu(1)).bound, 17);
  EXPECT_EQ(run_strategy(*shop({0, 1}), on_cpu(1)).bound, 27);
  EXPECT_NE(shop({0, 0})->identity_bytes(), shop({0, 1})->identity_bytes());
  EXPECT_NE(shop({0, 0})->identity_bytes(), shop({})->identity_bytes());
}

}  // namespace
}  // namespace stagewise::detail
