#include "host/driver/parts.hpp"

#include <filesystem>

#include "host/driver/incumbent.hpp"

namespace stagewise::detail {
namespace {

/// The part gets the time that is left, divided by `sharers`. That is zero on all ranks or on none.
Settings settings_for_part(Settings settings, const Parts& parts, int index, int sharers,
                           const Hardware& hardware) {
  constexpr double kMoment = 1e-9;
  if (hardware.stopped()) {
    settings.time_limit = 0;
  } else if (settings.time_limit) {
    settings.time_limit =
        std::max(kMoment, *settings.time_limit - hardware.host().stop.elapsed()) / sharers;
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
  // The run that saved may not have come to this part.
  use_subfolder(settings, parts.list[index].name, index > 0, hardware);
  return settings;
}

/// What the easy parts leave of their time goes to those that ran out of theirs.
std::vector<Outcome> solve_each(const Parts& parts, const Settings& settings, Hardware& hardware,
                                Solver solve) {
  const int count = size_of(parts.list);
  std::vector<Outcome> solved(count);
  for (int index = 0; index < count; ++index)
    solved[index] = solve(*parts.list[index].make(),
                          settings_for_part(settings, parts, index, count - index, hardware));
  Sequence open = identity(count);
  std::erase_if(open, [&](int index) { return solved[index].stopped_by != StoppedBy::kTime; });
  for (int turn = 0; turn < size_of(open) && !hardware.stopped(); ++turn) {
    Outcome& first = solved[open[turn]];
    Settings again = settings_for_part(settings, parts, open[turn], size_of(open) - turn, hardware);
    if (first.best) again.initial = first.best->solution;
    if (!again.checkpoint.empty()) again.resume = again.checkpoint;
    Outcome second = solve(*parts.list[open[turn]].make(), again);
    second.bound = std::max(second.bound, first.bound);
    if (again.checkpoint.empty()) second.statistics.add(first.statistics);
    first = std::move(second);
  }
  return solved;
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

void use_subfolder(Settings& settings, const std::string& name, bool may_be_missing,
                   const Hardware& hardware) {
  if (!settings.checkpoint.empty()) settings.checkpoint += "/" + name;
  if (settings.resume.empty()) return;
  settings.resume += "/" + name;
  if (may_be_missing &&
      !hardware.communicator().any(std::filesystem::exists(checkpoint_path(settings.resume))))
    settings.resume.clear();
}

Outcome solve_in_parts(const Searchable& whole, const Parts& parts, const Settings& settings,
                       Solver solve) {
  // The whole has no search of its own to save or to give a device.
  Settings own = settings;
  own.checkpoint = own.resume = "";
  own.engine = EngineChoice::kCpu;
  Hardware hardware(own);
  Incumbent incumbent(whole, own, hardware);

  const std::vector<Outcome> solved = solve_each(parts, settings, hardware, solve);
  std::vector<Solution> solutions;
  std::int64_t value = parts.offset;
  std::optional<std::int64_t> bound = parts.offset;
  StoppedBy cause = StoppedBy::kNothing;
  for (const Outcome& outcome : solved) {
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
