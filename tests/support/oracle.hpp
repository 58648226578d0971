// Brute force, and the one routine that holds every way of solving a problem against it.
#pragma once

#include <gtest/gtest.h>

#include <functional>

#include "host/problems/arcs.hpp"
#include "host/registry/generate.hpp"
#include "host/registry/registry.hpp"
#include "host/search/settings.hpp"
#include "host/support/random.hpp"
#include "tests/support/thread_ranks.hpp"

namespace stagewise::detail {

struct Truth {
  int size = 0;  ///< Jobs, cities or customers.
  std::optional<std::int64_t> optimum;
  std::uint64_t optima = 0;
  Solution example;
  std::optional<Solution> worst;
  bool bounds_spare_only_optima = false;  ///< A bound of this problem has an exchange rule in it.
  bool can_be_counted = true;

  /// Takes a candidate into account, if the checker accepts it.
  void consider(const Problem& problem, const Solution& solution);

 private:
  std::int64_t worst_value_ = -kInfinity;
};

/// Tries every order of `count` items, or every one that starts with item 0.
Truth try_all_sequences(const Problem& problem, int count, bool first_fixed = false);

using Factory = std::function<std::unique_ptr<Problem>()>;

/// Solves plainly and with bounds, on both engines, by every formulation, in tiny slices, on
/// several threads, ranks and GPUs, with a beam and counting optima, and expects each to agree with
/// the truth. The slow checks run on some instances only, which are drawn independently of their
/// data.
void expect_agreement(const Factory& make, const Truth& truth, int seed);

/// Plans with this much budget behind it and this much memory, which decide how coarse its tables
/// are. Expects that the bound holds and that each formulation finds the optimum. Returns the last
/// plan.
Plan expect_plan_keeps_optimum(Problem& problem, const Truth& truth, Work budget,
                               std::size_t memory);
bool is_rounded(const Plan& plan, std::string_view bound);
/// Expects a plan to keep an optimum, and returns whether it has put twins in order.
bool keeps_twins_in_order(Problem& problem, const Truth& truth);

/// Runs `test(random, seed)` for this many seeds; for fewer under a sanitizer. It then expects
/// that each check of `expect_agreement` has run on an instance of the largest size.
void for_each_seed(int count, const std::function<void(Random&, int)>& test);

/// Small numbers that are often equal or zero, and now and then large enough for wider integers.
struct Draw {
  explicit Draw(Random& source);

  std::int64_t operator()() const { return up_to(1); }
  std::int64_t up_to(std::int64_t multiple) const {
    return random.between(least, most * multiple) * scale;
  }
  Numbers list(int count, std::int64_t multiple = 1) const;
  Matrix matrix(int rows, int columns) const;
  /// From a few to most of the arcs are forbidden.
  Arcs arcs(int nodes, bool symmetric) const;
  Precedences precedences(int count, int first = 0) const;
  /// Makes the numbers this many times as large, with no divisor in common.
  void roughen(Numbers& numbers, std::int64_t factor) const;

  Random& random;
  std::int64_t least;
  std::int64_t most;
  std::int64_t scale;
};

/// `twin` gets the row and the column of `node`.
Matrix with_twin(Matrix matrix, int node, int twin);

bool has_device();

std::unique_ptr<Problem> problem_from(const std::string& text, const ProblemOptions& options = {});
std::unique_ptr<Problem> generated(const std::string& kind, int size, int machines = 5,
                                   const ProblemOptions& options = {});

/// The value that the default strategy proves on the CPU.
std::int64_t optimum_of(const std::string& text, const ProblemOptions& options = {});

/// If a test goes on to choose the CUDA engine, it gets one GPU. Several threads start at once.
Settings on_cpu(int threads = 2);

/// The first rank's outcome. It expects the others to have stopped for the same cause.
Outcome solve_on_ranks(int ranks, const Factory& make, const Settings& settings,
                       Traffic* traffic = nullptr, const DeviceCopy& copy = {});

}  // namespace stagewise::detail
