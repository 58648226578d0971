#include "host/api/selftest.hpp"

#include <fmt/format.h>

#include <mutex>

#include "host/portfolio/checkpoint.hpp"
#include "host/portfolio/strategy.hpp"
#include "host/registry/generate.hpp"
#include "host/registry/read.hpp"

namespace stagewise::detail {
namespace {

/// Hides the heuristic, which would otherwise settle a small case before any kernel runs.
class WithoutHeuristic final : public Searchable {
 public:
  explicit WithoutHeuristic(Searchable& problem) : problem_(problem) {}

  std::int64_t evaluate(const Solution& solution) const override {
    return problem_.evaluate(solution);
  }
  std::int64_t ceiling() const override { return problem_.ceiling(); }
  Plan plan(const Request& request) override { return problem_.plan(request); }
  std::string evident_infeasibility(const HostContext& host) const override {
    return problem_.evident_infeasibility(host);
  }
  std::string identity_bytes() const override { return problem_.identity_bytes(); }
  std::optional<DirectMethod> direct_method() const override { return problem_.direct_method(); }
  std::optional<Parts> parts() override { return problem_.parts(); }

 private:
  Searchable& problem_;
};

}  // namespace

std::vector<SelfTestCase> self_test_cases() {
  std::vector<SelfTestCase> cases;
  for (const Family& family : all_families())
    cases.insert(cases.end(), family.self_tests.begin(), family.self_tests.end());
  return cases;
}

std::unique_ptr<Problem> make_problem(const SelfTestCase& test) {
  Instances instances = parse_instances(test.title, generate(test.recipe), test.options);
  return make_problem(std::move(instances.front()), test.options);
}

Trace solve_with_trace(Searchable& problem, Settings settings) {
  Trace trace;
  std::mutex mutex;
  settings.on_stage = [&](const Layout& layout, int, const Stage& stage) {
    const Rows rows = stage.read(0, stage.size());
    // The padding at the end of a row is no part of the label.
    const std::size_t used = sizeof(Word) * (1 + layout.words) +
                             static_cast<std::size_t>(layout.values) * layout.value_bytes;
    std::uint64_t digest = rows.size;
    for (std::size_t index = 0; index < rows.size; ++index) {
      digest =
          digest * 31 + fingerprint_of({rows.buffer.as<char>() + index * layout.row_bytes(), used});
    }
    const std::scoped_lock lock(mutex);
    trace.stages.push_back(digest);
  };
  WithoutHeuristic bare(problem);
  trace.outcome = run_strategy(bare, settings);
  return trace;
}

std::string run_self_test(const SelfTestCase& test, const std::vector<int>& devices) {
  const auto run = [&](std::optional<int> device, bool plain) {
    Settings settings;
    settings.engine = device ? EngineChoice::kCuda : EngineChoice::kCpu;
    settings.only_device = device;
    settings.plain = plain;
    return solve_with_trace(*make_problem(test), settings);
  };
  const auto value = [](const Trace& trace) {
    return trace.outcome.status == Status::kOptimal && trace.outcome.best
               ? std::to_string(trace.outcome.best->value)
               : "no optimum";
  };
  const Trace reference = run({}, true);
  if (reference.outcome.status != Status::kOptimal)
    return "the plain recurrence on the CPU proves no optimum";
  if (const Trace bounded = run({}, false); value(bounded) != value(reference)) {
    return fmt::format("on the CPU the plain recurrence gives {} and the bounded search {}",
                       value(reference), value(bounded));
  }
  const auto disagreement = [&](int device) -> std::string {
    const Trace plain = run(device, true);
    if (plain.stages != reference.stages) {
      return fmt::format(
          "its plain stages differ from the CPU's from stage {} on",
          std::ranges::mismatch(plain.stages, reference.stages).in1 - plain.stages.begin() + 1);
    }
    for (const std::string& found : {value(plain), value(run(device, false))}) {
      if (found != value(reference))
        return fmt::format("it gives {} and the CPU {}", found, value(reference));
    }
    return {};
  };
  for (const int device : devices) {
    std::string fault;
    try {
      fault = disagreement(device);
    } catch (const InputError& error) {
      fault = error.what();
    }
    if (!fault.empty()) return fmt::format("on GPU {}, {}", device, fault);
  }
  return {};
}

std::string quick_engine_comparison(int device) {
  return run_self_test({"check", {"flowshop", 8, 6}}, {device});
}

}  // namespace stagewise::detail
