// Compares the engines on every model.
#pragma once

#include "host/driver/searchable.hpp"
#include "host/driver/settings.hpp"
#include "host/registry/registry.hpp"

namespace stagewise::detail {

std::vector<SelfTestCase> self_test_cases();
std::unique_ptr<Problem> make_problem(const SelfTestCase& test);

struct Trace {
  Outcome outcome;
  std::vector<std::uint64_t>
      stages;  ///< A digest of each: every link, key, bound and value, in order.
};

Trace solve_with_trace(Searchable& problem, Settings settings);

/// Solves the case plainly and with bounds on the CPU, and on the GPU too if `with_device`. Returns
/// the first disagreement, or nothing.
std::string run_self_test(const SelfTestCase& test, bool with_device);

/// The same for one tiny case that uses every step of the CUDA engine.
std::string quick_engine_comparison();

}  // namespace stagewise::detail
