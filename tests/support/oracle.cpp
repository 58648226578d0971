#include "tests/support/oracle.hpp"

#include <hwy/targets.h>

#include <map>

#include "host/api/selftest.hpp"
#include "host/api/user_model.hpp"
#include "host/portfolio/strategy.hpp"
#include "host/registry/read.hpp"
#include "host/search/search.hpp"

namespace stagewise::detail {
namespace {

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
constexpr bool kSanitized = true;
#else
constexpr bool kSanitized = false;
#endif

constexpr std::array kChecks{"each label's bound", "formulations in tiny slices", "shards"};
constexpr std::array kDeviceChecks{"formulations on the device", "the count on the device",
                                   "a beam on the device", "shards on the devices"};

/// The largest size that the current test has drawn, and on which each check has run.
struct Coverage {
  int largest = 0;
  std::map<std::string, int> reached;
};
Coverage coverage;

/// What is checked on one instance. Its random stream is not the instance's.
class Choices {
 public:
  Choices(int seed, int size) : random_(~static_cast<std::uint64_t>(seed)), size_(size) {}

  int below(int count) { return random_.below(count); }
  Settings on_threads(int most) { return on_cpu(1 + below(most)); }

  /// Whether to run a check now: one time in so many, and on each instance larger than any before.
  bool runs(const std::string& check, int one_in) {
    int& reached = coverage.reached[check];
    const bool chosen = below(one_in) == 0 || size_ > reached;
    if (chosen) reached = std::max(reached, size_);
    return chosen;
  }

  EngineChoice engine(const std::string& check, int one_in) {
    return has_device() && runs(check, one_in) ? EngineChoice::kCuda : EngineChoice::kCpu;
  }

 private:
  Random random_;
  int size_;
};

void expect_outcome(const Outcome& outcome, const Truth& truth, const char* how) {
  SCOPED_TRACE(how);
  ASSERT_EQ(outcome.status, truth.optimum ? Status::kOptimal : Status::kInfeasible)
      << outcome.reason;
  EXPECT_EQ(outcome.best ? std::optional(outcome.best->value) : std::nullopt, truth.optimum);
  EXPECT_EQ(outcome.bound, truth.optimum);
}

/// With as large a budget as root preparation can use, so that every bound and rule is switched on.
void expect_formulations_agree(const Factory& make, const Truth& truth, std::int64_t optimum,
                               Choices& choices) {
  Settings settings = choices.on_threads(3);
  settings.engine = choices.engine(kDeviceChecks[0], 4);
  Hardware hardware(settings);
  const auto problem = make();
  const Solution known =
      choices.below(2) == 0 ? truth.example : truth.worst.value_or(truth.example);
  const Found incumbent{problem->evaluate(known), known};
  for (const std::int64_t limit : {incumbent.value, optimum, optimum - 1}) {
    const Plan plan = problem->plan(
        {Mode::kBounded, limit, 1000 * kMillionUnits, &incumbent, "", hardware.host()});
    EXPECT_LE(std::min(plan.bound, limit + 1), optimum) << "limit " << limit;
    EXPECT_LE(plan.root_bound, optimum) << "limit " << limit;
    ASSERT_TRUE(!plan.formulations.empty() || limit < optimum);
    const bool checks_bounds = limit == incumbent.value && choices.runs(kChecks[0], 3);
    const bool slices =
        limit == optimum && settings.engine == EngineChoice::kCpu && choices.runs(kChecks[1], 1);
    for (Formulation formulation : plan.formulations) {
      SCOPED_TRACE(formulation.name + " under " + std::to_string(limit));
      settings.most_children = slices ? 3 : SIZE_MAX;
      const auto search = run_search(hardware, formulation, {{}, {.limit = limit}});
      ASSERT_TRUE(search->finished());
      ASSERT_EQ(search->pool.best.size(), limit >= optimum ? 1U : 0U);
      if (limit < optimum) continue;
      EXPECT_EQ(search->pool.best[0].value, optimum);
      EXPECT_EQ(problem->evaluate(search->pool.best[0].solution), optimum);
      // Each label's bound against the best of its own completions. Rules that depend on the path
      // make those an unfair test of dominance, which the searches above cover.
      formulation.dominance = false;
      if (checks_bounds)
        EXPECT_EQ(
            find_counter_example(formulation, truth.bounds_spare_only_optima ? optimum : limit),
            "");
    }
  }
}

/// The first bound holds, and so does the optimum of each variant.
void expect_variants_agree(const Factory& make, std::int64_t optimum) {
  const Settings settings = on_cpu(1);
  Hardware hardware(settings);
  const auto problem = make();
  EXPECT_LE(problem->first_bound(hardware.host()), optimum);
  const auto solve = [&](Searchable& variant) {
    return run_strategy(variant, settings).bound.value_or(kInfinity);
  };
  if (const auto own = problem->rescaling())
    EXPECT_EQ(own->values.given(solve(*own->problem)), optimum);
  if (const auto relaxed = problem->relaxed_problem())
    EXPECT_LE(solve(*relaxed->problem) + relaxed->offset, optimum);
}

void expect_count(const Factory& make, const Truth& truth, Choices& choices) {
  Settings settings = choices.on_threads(2);
  // Without an optimum there is nothing to count.
  if (truth.optimum) settings.engine = choices.engine(kDeviceChecks[1], 8);
  settings.all_optima = true;
  settings.max_solutions = 40;
  const Outcome outcome = run_strategy(*make(), settings);
  expect_outcome(outcome, truth, "all optima");
  EXPECT_EQ(outcome.optima_complete, truth.can_be_counted || !truth.optimum);
  if (truth.optima == 0 || !truth.can_be_counted) return;
  EXPECT_EQ(outcome.optima, truth.optima);
  EXPECT_EQ(outcome.solutions.size(), std::min<std::uint64_t>(truth.optima, 40));
}

/// The threshold is so low that stages are dealt out and back all the time, in slices too.
void expect_shards_agree(const Factory& make, const Truth& truth, Choices& choices) {
  if (!choices.runs(kChecks[2], 3)) return;
  Settings settings = on_cpu(1);
  settings.engine = choices.engine(kDeviceChecks[3], 8);
  settings.only_device.reset();
  settings.plain = choices.below(2) == 0;
  settings.smallest_spread_stage = choices.below(12);
  const bool on_devices = settings.engine == EngineChoice::kCuda;
  if (!on_devices && truth.size <= 6 && choices.below(2) == 0)
    settings.most_children = 16 + choices.below(30);
  expect_outcome(solve_on_ranks(on_devices ? 1 : 2 + choices.below(2), make, settings), truth,
                 "in shards");
}

void expect_honest_beam(const Factory& make, const Truth& truth, Choices& choices) {
  Settings settings = on_cpu();
  settings.engine = choices.engine(kDeviceChecks[2], 4);
  settings.beam = 1 + choices.below(3);
  settings.expansions = choices.below(3);
  settings.plain = choices.below(7) == 0;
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
  truth.size = count;
  Solution solution{identity(count)};
  do {
    truth.consider(problem, solution);
  } while (std::next_permutation(solution.sequence.begin() + (first_fixed ? 1 : 0),
                                 solution.sequence.end()));
  return truth;
}

void expect_agreement(const Factory& make, const Truth& truth, int seed) {
  coverage.largest = std::max(coverage.largest, truth.size);
  Choices choices(seed, truth.size);
  Settings plain = choices.on_threads(2);
  plain.plain = true;
  const Trace reference = solve_with_trace(*make(), plain);
  expect_outcome(reference.outcome, truth, "plain");
  expect_outcome(run_strategy(*make(), choices.on_threads(3)), truth, "default");
  expect_outcome(solve_with_trace(*make(), on_cpu()).outcome, truth, "without the heuristic");
  if (has_device()) {
    plain.engine = EngineChoice::kCuda;
    const Trace device = solve_with_trace(*make(), plain);
    expect_outcome(device.outcome, truth, "plain on the device");
    EXPECT_EQ(device.stages, reference.stages);
  }
  plain = on_cpu();
  plain.plain = true;
  plain.most_children = 4 + choices.below(20);
  expect_outcome(run_strategy(*make(), plain), truth, "plain in tiny slices");
  expect_honest_beam(make, truth, choices);
  expect_count(make, truth, choices);
  if (truth.optimum) expect_formulations_agree(make, truth, *truth.optimum, choices);
  if (truth.optimum) expect_variants_agree(make, *truth.optimum);
  expect_shards_agree(make, truth, choices);
}

Plan expect_plan_keeps_optimum(Problem& problem, const Truth& truth, Work budget,
                               std::size_t memory) {
  if (!truth.optimum) return {};
  const Settings settings = [&] {
    Settings own = on_cpu(1);
    if (has_device() && *truth.optimum % 4 == 0) own.engine = EngineChoice::kCuda;
    return own;
  }();
  Hardware hardware(settings);
  MemoryBudget memory_budget(memory);
  const Solution& known = truth.worst.value_or(truth.example);
  const Found incumbent{problem.evaluate(known), known};
  Plan plan;
  for (const std::int64_t limit : {incumbent.value, *truth.optimum}) {
    plan = problem.plan({Mode::kBounded,
                         limit,
                         budget,
                         &incumbent,
                         "",
                         {memory_budget, hardware.host().threads, hardware.host().stop}});
    EXPECT_LE(std::max(plan.bound, plan.root_bound), truth.optimum);
    EXPECT_FALSE(plan.formulations.empty());
    for (const Formulation& formulation : plan.formulations) {
      const auto search = run_search(hardware, formulation, {{}, {.limit = limit}});
      EXPECT_EQ(
          search->pool.best.empty() ? kInfinity : problem.evaluate(search->pool.best[0].solution),
          truth.optimum)
          << formulation.name;
    }
  }
  return plan;
}

bool is_rounded(const Plan& plan, std::string_view bound) {
  return std::ranges::count(plan.weakened, Weakening{bound, Weakening::kRounded}) > 0;
}

bool keeps_twins_in_order(Problem& problem, const Truth& truth) {
  const Plan plan = expect_plan_keeps_optimum(problem, truth, kMillionUnits, 1 << 30);
  return !plan.formulations.empty() && plan.formulations[0].name.ends_with("-twins");
}

void for_each_seed(int count, const std::function<void(Random&, int)>& test) {
  if (kSanitized) count = count / 8 + 1;
  coverage = {};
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
  // A sanitizer's few seeds may give no feasible instance of the largest size.
  if (kSanitized || testing::Test::HasFailure()) return;
  for (const char* check : kChecks) EXPECT_EQ(coverage.reached[check], coverage.largest) << check;
  for (const char* check : kDeviceChecks)
    EXPECT_EQ(coverage.reached[check], has_device() ? coverage.largest : 0) << check;
}

Draw::Draw(Random& source)
    : random(source),
      least(source.below(2)),
      most(std::array{2, 4, 12, 40}[source.below(4)]),
      scale(source.below(6) == 0 ? std::array<std::int64_t, 2>{1009, 1'000'000'007}[source.below(2)]
                                 : 1) {}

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

Arcs Draw::arcs(int nodes, bool symmetric) const {
  Arcs drawn{Grid<char>(nodes, nodes, 1)};
  const int tenths = 1 + random.below(6);
  for (int from = 0; from < nodes; ++from) {
    for (int to = 0; to < nodes; ++to) {
      const bool kept =
          symmetric && to < from ? drawn.has(to, from) : from == to || random.below(10) >= tenths;
      drawn.allowed(from, to) = kept ? 1 : 0;
    }
  }
  return drawn;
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

void Draw::roughen(Numbers& numbers, std::int64_t factor) const {
  for (std::int64_t& number : numbers) {
    if (std::abs(number) < kInfinity) number = number * factor + random.between(0, factor - 1);
  }
}

Matrix with_twin(Matrix matrix, int node, int twin) {
  for (int other = 0; other < matrix.rows; ++other) matrix(twin, other) = matrix(node, other);
  for (int other = 0; other < matrix.rows; ++other) matrix(other, twin) = matrix(other, node);
  return matrix;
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

Outcome solve_on_ranks(int ranks, const Factory& make, const Settings& settings, Traffic* traffic,
                       const DeviceCopy& copy) {
  std::vector<std::unique_ptr<Problem>> problems(ranks);
  std::ranges::generate(problems, make);
  std::vector<Outcome> outcomes(ranks);
  const Traffic sent = on_ranks(
      ranks,
      [&](const Communicator& communicator) {
        Settings own = settings;
        own.communicator = &communicator;
        outcomes[communicator.rank()] = run_strategy(*problems[communicator.rank()], own);
      },
      copy);
  if (traffic != nullptr) *traffic = sent;
  for (const Outcome& outcome : outcomes) EXPECT_EQ(outcome.stopped_by, outcomes[0].stopped_by);
  return outcomes[0];
}

Settings on_cpu(int threads) {
  Settings settings;
  settings.engine = EngineChoice::kCpu;
  settings.threads = threads;
  settings.oversubscribe = true;
  settings.eager = threads > 1;
  settings.only_device = 0;
  settings.memory_limit = std::size_t{1} << 30;
  return settings;
}

}  // namespace stagewise::detail
