#include "host/cli/commands.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include "host/api/loaded_instance.hpp"
#include "host/api/selftest.hpp"
#include "host/engine/cpu/sort_words.hpp"
#include "host/input/text/decode.hpp"
#include "host/registry/read.hpp"
#include "host/report/claims.hpp"
#include "host/search/device_set.hpp"
#include "host/support/files.hpp"

namespace stagewise::detail {
namespace {

/// `value` is that of `verify_claim`.
std::string verdict_on(const Problem& problem, const std::string& value) {
  return fmt::format("{}: {}", printable(problem.facts.instance),
                     value.empty() ? "the result has no solution to check"
                                   : fmt::format("valid, {} {}", problem.facts.objective, value));
}

/// Whether the claim holds for the input as an earlier release read it. Says so if it does.
bool held_earlier(const Claim& claim, const Origin& origin, const ProblemOptions& options) {
  std::string value;
  const auto holds = [&](const Problem& problem) {
    try {
      value = verify_claim(problem, claim);
      return true;
    } catch (const InvalidSolution&) {
      return false;
    }
  };
  const std::unique_ptr<Problem> problem =
      claim.is_early ? find_earlier_reading(origin, options, holds) : nullptr;
  if (problem)
    print(fmt::format("{}; {}\n", verdict_on(*problem, value), problem->facts.notes.back()));
  return problem != nullptr;
}

}  // namespace

void print(std::string_view text) { write_all(STDOUT_FILENO, text, "to standard output"); }

void complain(const std::string& message) {
  std::fputs(("stagewise: " + message + "\n").c_str(), stderr);
}

int run_verify(const InputArguments& input, const std::string& result_file) {
  const std::vector<Claim> claims = read_claims(result_file);
  // A result says what was solved; the command line has the last word.
  ProblemOptions options = input.options;
  if (options.problem.empty()) options.problem = claims[0].problem;
  if (options.objective.empty()) options.objective = claims[0].objective;
  if (options.round.empty() && claims[0].rounding != "exact") options.round = claims[0].rounding;
  const std::string bytes = read_file(input.file, kMostInputBytes);
  const auto origin_of = [&](const Claim& claim) {
    return Origin{input.file, bytes, input.instance.empty() ? claim.instance : input.instance};
  };
  std::vector<Instance> instances;
  try {
    instances = parse_instances(input.file, bytes, options);
  } catch (const OpenQuestions&) {
    if (std::ranges::all_of(claims, [&](const Claim& claim) {
          return held_earlier(claim, origin_of(claim), options);
        }))
      return 0;
    throw;
  }
  int status = 0;
  for (const Claim& claim : claims) {
    const std::size_t index = in_file(input.file, [&]() -> std::size_t {
      if (!input.instance.empty()) return find_instance(instances, input.instance);
      if (instances.size() == 1) return 0;
      if (claim.instance.empty())
        throw InputError("the file has several instances; choose one with --instance");
      return find_instance(instances, claim.instance);
    });
    if (claims.size() > 1 && !input.instance.empty() &&
        claim.instance != instances[index].facts.instance)
      continue;
    const auto problem =
        in_file(input.file, [&] { return make_problem(instances[index], options); });
    const std::string name = printable(problem->facts.instance);
    try {
      const std::string value = in_file(result_file, [&] { return verify_claim(*problem, claim); });
      print(verdict_on(*problem, value) + "\n");
    } catch (const InvalidSolution& error) {
      if (held_earlier(claim, origin_of(claim), options)) continue;
      print(fmt::format("{}: wrong: {}\n", name, error.what()));
      status = 1;
    }
  }
  return status;
}

int run_generate(const Recipe& recipe, const std::string& output) {
  if (output.empty()) {
    print(generate(recipe));
  } else {
    require_writable(output);
    write_file(output, generate(recipe));
  }
  return 0;
}

int run_devices(const Communicator& communicator) {
  constexpr double kGibibyte = 1 << 30;
  const auto gibibytes = [](std::size_t bytes) { return static_cast<double>(bytes) / kGibibyte; };
  const int threads = runnable_threads(communicator.neighbours);
  const double memory = gibibytes(default_memory_limit(communicator.neighbours));
  std::string own =
      fmt::format("rank {}: {} threads, {:.1f} GiB", communicator.rank(), threads, memory);
  for (const auto [index, sharers] : own_devices(communicator))
    own += fmt::format(", {}GPU {}", sharers > 1 ? fmt::format("1/{} of ", sharers) : "", index);
  const std::vector<std::string> ranks = communicator.gather(own + "\n");
  if (communicator.rank() != 0) return 0;

  print(fmt::format("cpu: {} threads, {}, {:.1f} GiB to use by default\n", threads, simd_name(),
                    memory));
  const DeviceSurvey& survey = survey_devices();
  if (survey.devices.empty())
    print(fmt::format("{}: no GPU: {}\n", device_engine_name(), survey.why_none));
  for (std::size_t index = 0; index < survey.devices.size(); ++index) {
    const DeviceSurvey::Entry& device = survey.devices[index];
    print(fmt::format("{} {}: {}, {}, {:.1f} GiB\n", device_engine_name(), index, device.name,
                      device.architecture, gibibytes(device.bytes)));
  }
  if (ranks.size() > 1) std::ranges::for_each(ranks, print);
  return 0;
}

int run_selftest(const Communicator& communicator) {
  std::vector<int> devices;
  for (const DeviceShare& share : own_devices(communicator)) devices.push_back(share.index);
  const std::string skipped =
      communicator.any_message(devices.empty() ? survey_devices().why_none : "");
  const auto say = [&](const std::string& text) {
    if (communicator.rank() == 0) print(text);
  };
  int failures = 0;
  for (const SelfTestCase& test : self_test_cases()) {
    std::string fault = run_self_test(test, devices);
    if (!fault.empty() && communicator.size() > 1)
      fault = fmt::format("rank {}: {}", communicator.rank(), fault);
    fault = communicator.any_message(fault);
    failures += fault.empty() ? 0 : 1;
    say(fmt::format("{:<40}{}\n", test.title,
                    fault.empty() ? fmt::format("cpu ok, {} {}", device_engine_name(),
                                                skipped.empty() ? "ok" : "skipped")
                                  : "FAILED: " + fault));
  }
  if (!skipped.empty()) say(fmt::format("The GPU comparisons were skipped: {}.\n", skipped));
  return failures == 0 ? 0 : 1;
}

}  // namespace stagewise::detail
