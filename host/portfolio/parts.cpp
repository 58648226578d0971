#include "host/portfolio/parts.hpp"

#include <filesystem>

#include "host/portfolio/incumbent.hpp"

namespace stagewise::detail {
namespace {

/// Solves the parts in turn. After an error the rest get no time, which still gives most a
/// solution.
class PartSolver {
 public:
  PartSolver(const Parts& parts, Settings settings, const Hardware& hardware, Solver solve)
      : parts_(parts), settings_(std::move(settings)), hardware_(hardware), solve_(solve) {
    settings_.upper_bound.reset();
    if (!settings_.progress) return;
    // A part's value would be taken for the whole's.
    settings_.progress = [report = settings_.progress](Progress progress) {
      progress.value = progress.bound = std::nullopt;
      report(progress);
    };
  }

  /// What the easy parts leave of a limit goes to those that ran out of theirs.
  std::vector<Outcome> solve_each(bool has_own_checkpoint) {
    const int count = size_of(parts_.list);
    std::vector<Outcome> solved(count);
    // The run that saved may not have come to a part.
    for (int index = 0; index < count; ++index)
      solved[index] =
          solve(index, settings_for(index, count - index, has_own_checkpoint || index > 0));
    Sequence open = identity(count);
    std::erase_if(open, [&](int index) {
      return solved[index].stopped_by != StoppedBy::kTime &&
             solved[index].stopped_by != StoppedBy::kWork;
    });
    for (int turn = 0; turn < size_of(open) && !is_stopped(); ++turn) {
      Outcome& first = solved[open[turn]];
      Settings again = settings_for(open[turn], size_of(open) - turn, true);
      if (first.best) again.initial = first.best->solution;
      if (!again.checkpoint.empty()) again.resume = again.checkpoint;
      Outcome second = solve(open[turn], again);
      if (!failure) second.bound = std::max(second.bound, first.bound);
      if (again.checkpoint.empty()) second.statistics.add(first.statistics);
      first = std::move(second);
    }
    return solved;
  }

  std::exception_ptr failure;

 private:
  bool is_stopped() const {
    return failure ||
           hardware_.communicator().any(hardware_.host().stop.requested() ||
                                        work_ >= settings_.work_limit.value_or(kInfinity));
  }

  /// The part gets what is left of the limits, divided by `sharers`. Its time is zero on all ranks
  /// or on none.
  Settings settings_for(int index, int sharers, bool may_be_missing) const {
    constexpr double kMoment = 1e-9;
    Settings own = settings_;
    if (is_stopped() && (failure || work_ < own.work_limit.value_or(kInfinity))) {
      own.time_limit = 0;
    } else if (own.time_limit) {
      own.time_limit = std::max(kMoment, hardware_.host().stop.seconds_left()) / sharers;
    }
    if (own.work_limit) own.work_limit = std::max<Work>(0, *own.work_limit - work_) / sharers;
    if (own.initial) own.initial = parts_.split(*own.initial)[index];
    if (failure) own.communicator = nullptr;
    use_subfolder(own, parts_.list[index].name, may_be_missing);
    return own;
  }

  Outcome solve(int index, Settings own) {
    std::optional<Outcome> salvaged;
    own.salvage = [&](const Outcome& partial) { salvaged = partial; };
    try {
      Outcome outcome = solve_(*parts_.list[index].make(), own);
      work_ += outcome.work;
      return outcome;
    } catch (...) {
      if (!salvaged) throw;
      if (!failure) failure = std::current_exception();
      return *salvaged;
    }
  }

  const Parts& parts_;
  Settings settings_;
  const Hardware& hardware_;
  Solver solve_;
  Work work_ = 0;
};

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

void use_subfolder(Settings& settings, const std::string& name, bool may_be_missing) {
  if (!settings.checkpoint.empty()) settings.checkpoint += "/" + name;
  if (settings.resume.empty()) return;
  settings.resume += "/" + name;
  if (may_be_missing && !std::filesystem::exists(checkpoint_path(settings.resume)))
    settings.resume.clear();
}

Outcome solve_in_parts(const Searchable& whole, const Parts& parts, const Settings& settings,
                       Solver solve) {
  // The whole has no search of its own, so its checkpoint has only a solution and a bound.
  Settings own = settings;
  own.engine = EngineChoice::kCpu;
  own.threads = 1;
  Hardware hardware(own);
  if (!std::filesystem::exists(checkpoint_path(own.resume))) own.resume.clear();
  if (hardware.communicator().rank() != 0) own.checkpoint = own.resume = "";
  std::optional<Incumbent> opened;
  std::string refusal;
  try {
    opened.emplace(whole, own, hardware);
  } catch (const InputError& error) {
    refusal = error.what();
  }
  refusal = hardware.communicator().any_message(refusal);
  if (!opened || !refusal.empty()) throw InputError(refusal);
  Incumbent& incumbent = *opened;

  Settings for_parts = settings;
  if (incumbent.best() != nullptr) for_parts.initial = incumbent.best()->solution;
  PartSolver solver(parts, for_parts, hardware, solve);
  const bool is_settled =
      hardware.communicator().any(incumbent.reached_goal() && !settings.all_optima);
  const std::vector<Outcome> solved =
      is_settled ? std::vector<Outcome>{} : solver.solve_each(!own.resume.empty());
  std::vector<Solution> solutions;
  std::int64_t value = parts.offset;
  std::int64_t bound = parts.offset;
  bool all_bounded = !is_settled;
  StoppedBy cause = StoppedBy::kNothing;
  for (const Outcome& outcome : solved) {
    if (cause == StoppedBy::kNothing) cause = outcome.stopped_by;
    bound += outcome.bound.value_or(0);
    all_bounded &= outcome.bound.has_value();
    if (!outcome.best) continue;
    value += outcome.best->value;
    solutions.push_back(outcome.best->solution);
  }
  if (solutions.size() == parts.list.size()) incumbent.offer(parts.join(solutions), value);
  if (all_bounded) incumbent.raise_bound(bound, kInfinity);
  Slot slot(hardware.scheduler());
  incumbent.save(slot, nullptr, Mode::kBounded);

  Outcome outcome = incumbent.conclude(cause);
  if (hardware.communicator().rank() != 0) outcome.stopped_by = cause;
  for (const Outcome& part : solved) {
    outcome.statistics.add(part.statistics);
    outcome.work += part.work;
    outcome.peak_bytes = std::max(outcome.peak_bytes, part.peak_bytes);
    if (part.engine != "cpu") outcome.engine = part.engine;
    if (outcome.notes.empty()) outcome.notes = part.notes;
    if (outcome.reason.empty()) outcome.reason = part.reason;
  }
  if (settings.all_optima && outcome.status == Status::kOptimal) {
    combine_optima(parts, solved, settings.max_solutions, outcome);
    outcome.stopped_by = cause;
  }
  outcome.seconds = hardware.host().stop.elapsed();
  if (!solver.failure) return outcome;
  outcome.stopped_by = StoppedBy::kError;
  if (settings.salvage) settings.salvage(outcome);
  std::rethrow_exception(solver.failure);
}

}  // namespace stagewise::detail
