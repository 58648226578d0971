#include "host/driver/parts.hpp"

#include <filesystem>

#include "host/driver/incumbent.hpp"

namespace stagewise::detail {
namespace {

Settings settings_for_part(Settings settings, const Parts& parts, int index,
                           const Hardware& hardware) {
  if (settings.time_limit) {
    settings.time_limit = std::max(0.0, *settings.time_limit - hardware.host().stop.elapsed()) /
                          (size_of(parts.list) - index);
  }
  if (settings.initial) settings.initial = parts.split(*settings.initial)[index];
  settings.upper_bound.reset();
  if (settings.progress) {
    // A part's value would be taken for the whole's.
    settings.progress = [report = settings.progress](Progress progress) {
      progress.value = progress.bound = std::nullopt;
      report(progress);
    };
  }
  const std::string folder = "/" + parts.list[index].name;
  if (!settings.checkpoint.empty()) settings.checkpoint += folder;
  if (!settings.resume.empty()) settings.resume += folder;
  // The run that saved may not have come to this part.
  if (index > 0 &&
      !hardware.communicator().any(std::filesystem::exists(checkpoint_path(settings.resume))))
    settings.resume.clear();
  return settings;
}

/// Every choice of one optimum for each part is an optimum of the whole.
void combine_optima(const Parts& parts, const std::vector<Outcome>& solved, std::size_t most,
                    Outcome& outcome) {
  outcome.optima = 1;
  outcome.optima_complete = true;
  std::vector<std::vector<Solution>> choices(1);
  for (const Outcome& part : solved) {
    *outcome.optima *= part.optima.value_or(0);
    outcome.optima_complete &= part.optima_complete;
    for (const std::vector<Solution>& chosen : std::exchange(choices, {})) {
      for (const Solution& solution : part.solutions) {
        if (choices.size() < most) choices.emplace_back(chosen).push_back(solution);
      }
    }
  }
  for (const std::vector<Solution>& chosen : choices)
    outcome.solutions.push_back(parts.join(chosen));
}

}  // namespace

Outcome solve_in_parts(const Searchable& whole, const Parts& parts, const Settings& settings,
                       Solver solve) {
  // The whole has no search of its own to save or to give a device.
  Settings own = settings;
  own.checkpoint = own.resume = "";
  own.engine = EngineChoice::kCpu;
  Hardware hardware(own);
  Incumbent incumbent(whole, hardware);

  std::vector<Outcome> solved;
  std::vector<Solution> solutions;
  std::int64_t value = 0;
  std::optional<std::int64_t> bound = 0;
  StoppedBy cause = StoppedBy::kNothing;
  for (const Parts::Part& part : parts.list) {
    const Outcome& outcome = solved.emplace_back(
        solve(*part.problem, settings_for_part(settings, parts, size_of(solved), hardware)));
    if (cause == StoppedBy::kNothing) cause = outcome.stopped_by;
    bound = bound && outcome.bound ? std::optional(*bound + *outcome.bound) : std::nullopt;
    if (!outcome.best) continue;
    value += outcome.best->value;
    solutions.push_back(outcome.best->solution);
  }
  if (solutions.size() == solved.size()) incumbent.offer(parts.join(solutions), value);
  if (bound) incumbent.raise_bound(*bound, kInfinity);

  Outcome outcome = incumbent.conclude(cause);
  for (const Outcome& part : solved) {
    outcome.statistics.add(part.statistics);
    outcome.peak_bytes = std::max(outcome.peak_bytes, part.peak_bytes);
    if (part.engine != "cpu") outcome.engine = part.engine;
    if (outcome.reason.empty()) outcome.reason = part.reason;
  }
  if (settings.all_optima && outcome.status == Status::kOptimal) {
    combine_optima(parts, solved, settings.max_solutions, outcome);
    outcome.stopped_by = cause;
  }
  outcome.seconds = hardware.host().stop.elapsed();
  return outcome;
}

}  // namespace stagewise::detail
