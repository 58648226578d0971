// Compares the engines on every model.
#pragma once

#include "host/portfolio/searchable.hpp"
#include "host/registry/registry.hpp"
#include "host/search/settings.hpp"

namespace stagewise::detail {

std::vector<SelfTestCase> self_test_cases();
std::unique_ptr<Problem> make_problem(const SelfTestCase& test);

struct Trace {
  Outcome outcome;
  std::vector<std::uint64_t>
      stages;  ///< A digest of each: every link, key, bound and value, in order.
};

Trace solve_with_trace(Searchable& problem, Settings settings);

/// Solves the case plainly and with bounds on the CPU, and on each of these GPUs. Returns the first
/// disagreement, or nothing.
std::string run_self_test(const SelfTestCase& test, const std::vector<int>& devices);

/// Compares the engines on one tiny case that uses every step of the CUDA engine. Returns the
/// difference, or nothing.
std::string quick_engine_comparison(int device);

}  // namespace stagewise::detail
