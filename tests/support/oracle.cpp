#include "tests/support/oracle.hpp"

#include <hwy/targets.h>

#include "host/api/selftest.hpp"
#include "host/api/user_model.hpp"
#include "host/driver/search.hpp"
#include "host/driver/strategy.hpp"
#include "host/io/read.hpp"

namespace stagewise::detail {
namespace {

void expect_outcome(const Outcome& outcome, const Truth& truth, const char* how) {
  SCOPED_TRACE(how);
  ASSERT_EQ(outcome.status, truth.optimum ? Status::kOptimal : Status::kInfeasible)
      << outcome.reason;
  EXPECT_EQ(outcome.best ? std::optional(outcome.best->value) : std::nullopt, truth.optimum);
  EXPECT_EQ(outcome.bound, truth.optimum);
}

/// With all the effort that root preparation can use, so that every bound and rule is switched on.
void expect_formulations_agree(const Factory& make, const Truth& truth, std::int64_t optimum,
                               int seed) {
  Settings settings = on_cpu(1 + seed % 3);
  if (has_device() && seed % 4 == 1) settings.engine = EngineChoice::kCuda;
  Hardware hardware(settings);
  const auto problem = make();
  const Solution known = seed % 2 == 0 ? truth.example : truth.worst.value_or(truth.example);
  const Found incumbent{problem->evaluate(known), known};
  for (const std::int64_t limit : {incumbent.value, optimum, optimum - 1}) {
    const Plan plan = problem->plan(
        {Mode::kBounded, limit, 1000 * kMillisecond, &incumbent, "", hardware.machine()});
    EXPECT_LE(std::min(plan.bound, limit + 1), optimum) << "limit " << limit;
    EXPECT_TRUE(!plan.formulations.empty() || limit < optimum);
    for (Formulation formulation : plan.formulations) {
      SCOPED_TRACE(formulation.name + " under " + std::to_string(limit));
      settings.most_children =
          settings.engine == EngineChoice::kCpu && limit == optimum ? 3 : SIZE_MAX;
      Search search(formulation, {}, {.limit = limit, .best = {}}, hardware);
      search.run(kInfinity);
      ASSERT_TRUE(search.finished());
      ASSERT_EQ(search.harvest.best.size(), limit >= optimum ? 1U : 0U);
      if (limit < optimum) continue;
      EXPECT_EQ(search.harvest.best[0].value, optimum);
      EXPECT_EQ(problem->evaluate(search.harvest.best[0].solution), optimum);
      // Each label's bound against the best of its own completions. Rules that depend on the path
      // make those an unfair test of dominance, which the searches above cover.
      formulation.dominance = false;
      if (seed % 5 == 0 && limit == incumbent.value && formulation.layout.value_bytes == 4)
        EXPECT_EQ(
            find_counter_example(formulation, truth.bounds_spare_only_optima ? optimum : limit),
            "");
    }
  }
}

void expect_count(const Factory& make, const Truth& truth, int seed) {
  Settings settings = on_cpu(1 + seed % 2);
  if (has_device() && seed % 8 == 0) settings.engine = EngineChoice::kCuda;
  settings.all_optima = true;
  settings.max_solutions = 40;
  const Outcome outcome = run_strategy(*make(), settings);
  expect_outcome(outcome, truth, "all optima");
  EXPECT_TRUE(outcome.optima_complete);
  if (truth.optima == 0) return;
  EXPECT_EQ(outcome.optima, truth.optima);
  EXPECT_EQ(outcome.solutions.size(), std::min<std::uint64_t>(truth.optima, 40));
}

void expect_honest_beam(const Factory& make, const Truth& truth, int seed) {
  Settings settings = on_cpu();
  if (has_device() && seed % 4 == 2) settings.engine = EngineChoice::kCuda;
  settings.beam = 1 + seed % 3;
  settings.expansions = seed % 5 % 3;
  settings.plain = seed % 7 == 0;
  const Outcome outcome = solve_with_trace(*make(), settings).outcome;
  if (outcome.status == Status::kOptimal || outcome.status == Status::kInfeasible) {
    expect_outcome(outcome, truth, "a beam that claims a proof");
  } else {
    EXPECT_EQ(outcome.stopped_by, StoppedBy::kBeam);
    EXPECT_LE(outcome.bound.value_or(-kInfinity), truth.optimum.value_or(kInfinity));
  }
}

}  // namespace

void Truth::consider(const Problem& problem, const Solution& solution) {
  try {
    const std::int64_t value = problem.evaluate(solution);
    if (value < optimum.value_or(kInfinity)) {
      optimum = value;
      optima = 0;
      example = solution;
    }
    optima += value == optimum ? 1 : 0;
    if (value > std::exchange(worst_value_, std::max(value, worst_value_))) worst = solution;
  } catch (const InvalidSolution&) {
    return;
  }
}

Truth try_all_sequences(const Problem& problem, int count, bool first_fixed) {
  Truth truth;
  Solution solution{identity(count)};
  do {
    truth.consider(problem, solution);
  } while (std::next_permutation(solution.sequence.begin() + (first_fixed ? 1 : 0),
                                 solution.sequence.end()));
  return truth;
}

void expect_agreement(const Factory& make, const Truth& truth, int seed) {
  Settings plain = on_cpu(1 + seed % 2);
  plain.plain = true;
  const Trace reference = solve_with_trace(*make(), plain);
  expect_outcome(reference.outcome, truth, "plain");
  expect_outcome(run_strategy(*make(), on_cpu(1 + seed % 3)), truth, "default");
  expect_outcome(solve_with_trace(*make(), on_cpu()).outcome, truth, "without the heuristic");
  if (has_device()) {
    plain.engine = EngineChoice::kCuda;
    const Trace device = solve_with_trace(*make(), plain);
    expect_outcome(device.outcome, truth, "plain on the device");
    EXPECT_EQ(device.stages, reference.stages);
  }
  plain = on_cpu();
  plain.plain = true;
  plain.most_children = 4 + seed % 20;
  expect_outcome(run_strategy(*make(), plain), truth, "plain in tiny slices");
  expect_honest_beam(make, truth, seed);
  expect_count(make, truth, seed);
  if (truth.optimum) expect_formulations_agree(make, truth, *truth.optimum, seed);
}

void for_each_seed(int count, const std::function<void(Random&, int)>& test) {
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
  count = count / 8 + 1;
#endif
  const std::vector<std::int64_t> targets = hwy::SupportedAndGeneratedTargets();
  const char* const more = std::getenv("STAGEWISE_SEED_FACTOR");
  for (int seed = 0;
       seed < count * (more != nullptr ? std::stoi(more) : 1) && !testing::Test::HasFailure();
       ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    // Runs of five seeds take turns on the instruction sets that this processor has.
    const std::int64_t target = targets[seed / 5 % targets.size()];
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    Random random(seed);
    try {
      test(random, seed);
    } catch (const std::exception& error) {
      ADD_FAILURE() << error.what();
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

Draw::Draw(Random& source, int seed)
    : random(source),
      least(source.below(2)),
      most(std::array{2, 4, 12, 40}[source.below(4)]),
      scale(seed % 6 == 5 ? std::array<std::int64_t, 2>{1009, 1'000'000'007}[source.below(2)] : 1) {
}

Numbers Draw::list(int count, std::int64_t multiple) const {
  Numbers numbers(count);
  for (std::int64_t& number : numbers) number = up_to(multiple);
  return numbers;
}

Matrix Draw::matrix(int rows, int columns) const {
  Matrix cells(rows, columns);
  cells.cells = list(rows * columns);
  return cells;
}

Precedences Draw::precedences(int count, int first) const {
  Sequence order = identity(count);
  order.erase(order.begin(), order.begin() + std::min(first, count));
  random.shuffle(order);
  Precedences pairs;
  for (int later = 1; later < size_of(order); ++later) {
    if (random.below(2) == 0) pairs.emplace_back(order[random.below(later)], order[later]);
  }
  return pairs;
}

bool has_device() {
  static const bool present = !survey_devices().devices.empty();
  return present;
}

std::unique_ptr<Problem> problem_from(const std::string& text, const ProblemOptions& options) {
  return make_problem(std::move(parse_instances("test", text, options).front()), options);
}

std::unique_ptr<Problem> generated(const std::string& kind, int size, int machines,
                                   const ProblemOptions& options) {
  return problem_from(generate({kind, size, machines}), options);
}

std::int64_t optimum_of(const std::string& text, const ProblemOptions& options) {
  const auto problem = problem_from(text, options);
  const Outcome outcome = run_strategy(*problem, on_cpu());
  EXPECT_EQ(outcome.status, Status::kOptimal);
  return outcome.best.value_or(Found{}).value * (problem->facts.maximise ? -1 : 1);
}

Settings on_cpu(int threads) {
  Settings settings;
  settings.engine = EngineChoice::kCpu;
  settings.threads = threads;
  settings.memory_limit = std::size_t{1} << 30;
  return settings;
}

}  // namespace stagewise::detail
