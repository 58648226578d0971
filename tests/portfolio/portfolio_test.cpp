// The course of whole solves, with stand-ins for GPUs and clocks.
#include <filesystem>
#include <set>

#include "host/portfolio/checkpoint.hpp"
#include "host/portfolio/strategy.hpp"
#include "host/search/search.hpp"
#include "tests/support/oracle.hpp"
#include "tests/support/stand_in.hpp"

namespace stagewise::detail {
namespace {

using Kind = std::tuple<const char*, int, int, ProblemOptions>;

const std::vector<Kind> kKinds{{"flowshop", 14, 10, {}},
                               {"flowshop", 12, 5, {.objective = "flowtime"}},
                               {"flowshop", 11, 4, {.of_families = {{"blocking", "yes"}}}},
                               {"jobshop", 8, 8, {}},
                               {"jobshop", 4, 4, {.of_families = {{"maintenance", "300:10"}}}},
                               {"tsp", 90, 0, {}},
                               {"tsptw", 25, 0, {}},
                               {"sop", 16, 0, {}},
                               {"vrp", 12, 0, {}},
                               {"weighted-tardiness", 30, 0, {}},
                               {"tardiness", 60, 0, {}},
                               {"parallel", 12, 3, {.objective = "weighted-tardiness"}},
                               {"qap", 9, 0, {.problem = "qap"}},
                               {"lop", 16, 0, {.problem = "lop"}}};

std::unique_ptr<Problem> of_kind(const Kind& kind) {
  const auto& [name, size, machines, options] = kind;
  return generated(name, size, std::max(machines, 1), options);
}

void slow_down(const Layout& /*layout*/, int /*depth*/, const Stage& /*stage*/) {
  std::this_thread::sleep_for(std::chrono::milliseconds(2));
}

void hang_until(const Stop& stop) {
  poll_until([&] { return stop.requested(); });
}

class Folder {
 public:
  Folder() { std::filesystem::remove_all(path); }
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;
  ~Folder() { std::filesystem::remove_all(path); }

  const std::string path = testing::TempDir() + "stagewise-course-" + std::to_string(getpid());
};

// By the fast clock these solves take minutes or hours, so they go the ways of long ones.
TEST(Portfolio, TheOptimumDependsOnNeitherTheClockNorTheHardware) {
  for (const Kind& kind : kKinds) {
    SCOPED_TRACE(std::get<0>(kind));
    const Outcome alone = run_strategy(*of_kind(kind), on_cpu(1));
    ASSERT_EQ(alone.status, Status::kOptimal);
    for (const int gpus : {0, 1, 3}) {
      Settings settings = with_stand_ins(4 - gpus, gpus);
      if (gpus == 0) settings.engine = EngineChoice::kCpu;
      if (gpus == 3) settings.engine = EngineChoice::kCuda;
      settings.clock = fast_clock(gpus == 1 ? 1e4 : 30);
      const Outcome outcome = run_strategy(*of_kind(kind), settings);
      EXPECT_EQ(outcome.status, Status::kOptimal) << gpus;
      EXPECT_EQ(outcome.bound, alone.bound) << gpus;
    }
  }
}

// The proof is far, so the heuristics lead, while rivals are due and a GPU is open.
TEST(Portfolio, AFarProofOnAGpuRunsToItsLimitWithEveryTask) {
  for (const EngineChoice engine : {EngineChoice::kCuda, EngineChoice::kAuto}) {
    Settings settings = with_stand_ins(2, 1);
    settings.engine = engine;
    settings.clock = fast_clock(1000);
    std::atomic<bool> interrupt = false;
    settings.interrupt = &interrupt;
    std::set<std::string> unseen{"local-search cpu", "probe", "beam cpu", "beam gpu", "proof gpu"};
    if (engine == EngineChoice::kAuto) unseen.erase("proof gpu");
    settings.log = [&](const Decision& done) {
      unseen.erase(std::string(done.action));
      unseen.erase(std::string(done.action) + (done.engine == "cpu" ? " cpu" : " gpu"));
      interrupt = unseen.empty();
    };
    const Outcome outcome = run_strategy(*generated("flowshop", 20, 40), settings);
    EXPECT_EQ(outcome.stopped_by, StoppedBy::kInterrupt);
    EXPECT_LT(outcome.bound.value(), outcome.best.value().value);
  }
}

TEST(Portfolio, AGpuIsOpenedOnlyOnceTheSolveHasRunForAWhile) {
  Settings settings = with_stand_ins(1, 1);
  settings.eager = false;
  EXPECT_EQ(run_strategy(*generated("flowshop", 6, 4), settings).engine, "cpu");
  std::atomic<bool> launched = false;
  settings.stand_ins = {std::make_shared<StandIn>([&](const Stop&) { launched = true; })};
  settings.interrupt = &launched;
  const Outcome outcome = run_strategy(*generated("ta051", 0), settings);
  EXPECT_EQ(outcome.engine, device_engine_name());
  EXPECT_GE(outcome.seconds, kSchedulerTuning.seconds_before_gpu);
}

TEST(Portfolio, AGpuThatNeverAnswersCostsNoResult) {
  for (const bool plain : {false, true}) {
    Settings settings = on_cpu(1);
    settings.plain = plain;
    settings.all_optima = !plain;
    const Factory make = [&] { return generated("flowshop", 13, plain ? 4 : 10); };
    const Outcome expected = run_strategy(*make(), settings);
    Settings stuck = with_stand_ins(2, 1, hang_until);
    stuck.plain = plain;
    stuck.all_optima = !plain;
    stuck.on_stage = plain ? slow_down : nullptr;
    const Outcome outcome = run_strategy(*make(), stuck);
    EXPECT_EQ(outcome.bound, expected.bound);
    EXPECT_EQ(outcome.optima, expected.optima);
    EXPECT_EQ(outcome.statistics.device_work, 0);
    if (plain) EXPECT_EQ(outcome.statistics.stages, expected.statistics.stages);
  }
}

/// A tree of some ten thousand labels, whose leaves are counted.
class Tree : public testing::Test {
 protected:
  std::shared_ptr<Search> search(Hardware& hardware) const {
    return run_search(hardware, formulation_, {.pool = {.limit = kLimit, .count_all = true}});
  }

  SearchStatistics expect_same_tree(const Settings& settings) const {
    const Settings alone = on_cpu(1);
    Hardware one(alone);
    Hardware several(settings);
    const auto expected = search(one);
    const auto shared = search(several);
    EXPECT_TRUE(shared->finished());
    EXPECT_EQ(shared->pool.count, expected->pool.count);
    EXPECT_EQ(shared->statistics().total().expanded, expected->statistics().total().expanded);
    return shared->statistics();
  }

  static constexpr std::int64_t kLimit = 1584;  // The optimum is 1582.
  std::unique_ptr<Problem> problem_ = generated("ta011", 0);
  MemoryBudget memory_{std::size_t{1} << 30};
  Formulation formulation_ =
      problem_->plan({Mode::kAllOptima, kLimit, 0, nullptr, "", {memory_, Threads(), Stop()}})
          .formulations.at(0);
};

TEST_F(Tree, IsSharedAmongThreadsWithNoLabelLostOrRepeated) {
  for (const int threads : {2, 5, 16}) expect_same_tree(on_cpu(threads));
}

TEST_F(Tree, IsLeftToAGpuThatIsFarFasterThanTheThreads) {
  for (const int gpus : {1, 3}) {
    Settings settings = with_stand_ins(2, gpus);
    settings.on_stage = [](const Layout&, int, const Stage&) {
      std::this_thread::sleep_for(std::chrono::milliseconds(20));
    };
    const SearchStatistics done = expect_same_tree(settings);
    EXPECT_GT(done.device_work, done.work * 3 / 4);
  }
}

TEST_F(Tree, IsSharedWithAGpuOfAnySpeed) {
  for (const int microseconds : {0, 300, 3000, 30'000}) {
    expect_same_tree(with_stand_ins(3, 2, [microseconds](const Stop&) {
      std::this_thread::sleep_for(std::chrono::microseconds(microseconds));
    }));
  }
}

TEST(Portfolio, AfterAGpusFaultAtAnyMomentTheCountIsWhole) {
  Settings settings = on_cpu(1);
  settings.all_optima = true;
  const Outcome expected = run_strategy(*generated("flowshop", 12, 8), settings);
  for (int last = 1; last < 60; last += 1 + last / 3) {
    std::atomic<int> launches = 0;
    settings = with_stand_ins(2, 2, [&](const Stop&) {
      if (++launches >= last) throw DeviceFault("a fault");
    });
    settings.all_optima = settings.gpu_alone = true;
    const Outcome outcome = run_strategy(*generated("flowshop", 12, 8), settings);
    EXPECT_EQ(outcome.bound, expected.bound) << last;
    EXPECT_EQ(outcome.optima, expected.optima) << last;
  }
}

TEST(Portfolio, AfterAnErrorTheBestSolutionAndAValidBoundAreStillGivenAndSaved) {
  const Folder folder;
  for (const int threads : {1, 3}) {
    for (int last = 1; last < 300; last *= 3) {
      Settings settings = on_cpu(threads);
      std::atomic<int> steps = 0;
      settings.on_stage = [&](const Layout&, int, const Stage&) {
        if (++steps >= last) throw std::bad_function_call();
      };
      std::optional<Outcome> salvaged;
      settings.salvage = [&](const Outcome& outcome) { salvaged = outcome; };
      settings.checkpoint = folder.path;
      settings.checkpoint_every = 0;
      std::filesystem::create_directories(folder.path);
      settings.trace = folder.path + "/trace.json";
      std::filesystem::remove(settings.trace);
      const auto problem = generated("ta011", 0);
      EXPECT_THROW(run_strategy(*problem, settings), std::bad_function_call);
      EXPECT_NE(read_file(settings.trace, SIZE_MAX).find("Thread 000"), std::string::npos);
      const Found best = salvaged.value().best.value();
      EXPECT_EQ(salvaged->stopped_by, StoppedBy::kError);
      EXPECT_EQ(problem->evaluate(best.solution), best.value);
      EXPECT_LE(salvaged->bound.value(), 1582);
      EXPECT_EQ(read_checkpoint(folder.path, *problem, fingerprint_of(*problem)).best.at(0).value,
                best.value);
    }
    Settings again = on_cpu(threads);
    again.resume = folder.path;
    EXPECT_EQ(run_strategy(*generated("ta011", 0), again).bound, 1582);
  }
}

TEST(Portfolio, OneThreadRepeatsUnderAnyClockAndTheSeedChangesIt) {
  const auto solve = [](std::uint64_t seed, double speed) {
    Settings settings = on_cpu(1);
    settings.seed = seed;
    settings.clock = fast_clock(speed);
    settings.work_limit = 150 * kMillionUnits;
    return run_strategy(*generated("ta051", 0), settings);
  };
  const Outcome first = solve(0, 1);
  const Outcome second = solve(0, 1000);
  EXPECT_EQ(first.stopped_by, StoppedBy::kWork);
  EXPECT_NEAR(static_cast<double>(first.work), 150e6, 15e6);
  EXPECT_EQ(second.best.value().solution, first.best.value().solution);
  EXPECT_EQ(second.statistics.stages, first.statistics.stages);
  EXPECT_NE(solve(1, 1).best.value().solution, first.best.value().solution);
}

// The solve starts from the optimum, so nothing can be gained.
TEST(Portfolio, HeuristicsThatGainNothingGiveTheirShareBack) {
  Settings settings = on_cpu(1);
  settings.work_limit = 300 * kMillionUnits;
  const Found best = run_strategy(*generated("ta017", 0), settings).best.value();
  ASSERT_EQ(best.value, 1484);
  settings.initial = best.solution;
  settings.work_limit.reset();
  Work heuristics = 0;
  settings.log = [&](const Decision& done) {
    if (done.action == "local-search" || done.action == "beam") heuristics += done.work;
  };
  const Outcome outcome = run_strategy(*generated("ta017", 0), settings);
  EXPECT_LT(heuristics, outcome.work / 8);
}

TEST(Checkpoint, SavingNeverChangesTheCourseOfASolve) {
  for (const Kind& kind : kKinds) {
    const Folder folder;
    Settings settings = on_cpu(1);
    const Outcome expected = run_strategy(*of_kind(kind), settings);
    settings.checkpoint = folder.path;
    settings.checkpoint_every = 0;
    const Outcome outcome = run_strategy(*of_kind(kind), settings);
    EXPECT_EQ(outcome.best.value().solution, expected.best.value().solution) << std::get<0>(kind);
    EXPECT_EQ(outcome.work, expected.work) << std::get<0>(kind);
  }
}

TEST(Checkpoint, ManyShortPiecesFinishAProofWithLittleMoreWork) {
  for (const int threads : {1, 3}) {
    const Folder folder;
    const Outcome whole = run_strategy(*generated("ta012", 0), on_cpu(1));
    Settings settings = on_cpu(threads);
    settings.checkpoint = folder.path;
    settings.work_limit = whole.work / 10;
    Outcome piece = run_strategy(*generated("ta012", 0), settings);
    settings.resume = folder.path;
    int pieces = 1;
    for (; piece.stopped_by == StoppedBy::kWork && pieces < 1000; ++pieces)
      piece = run_strategy(*generated("ta012", 0), settings);
    EXPECT_EQ(piece.status, Status::kOptimal);
    EXPECT_EQ(piece.bound, whole.bound);
    if (threads == 1) EXPECT_NEAR(pieces, 12, 8);
  }
}

}  // namespace
}  // namespace stagewise::detail
