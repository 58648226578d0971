#include "host/driver/incumbent.hpp"

#include <cmath>
#include <future>

#include "host/support/files.hpp"

namespace stagewise::detail {
namespace {

constexpr double kReportSeconds = 0.1;

[[noreturn]] void report_unsound(std::int64_t bound, std::int64_t value) {
  throw UnsoundBound("a bound is unsound: it is " + std::to_string(bound) +
                     ", but the checker accepts a solution of value " + std::to_string(value));
}

}  // namespace

Incumbent::Incumbent(const Searchable& problem, const Settings& settings, Hardware& hardware)
    : problem_(problem),
      hardware_(hardware),
      settings_(settings),
      units_(problem.units()),
      allowed_(units_.down(
          std::clamp(settings_.upper_bound.value_or(kInfinity), -kInfinity, kInfinity))),
      ceiling_(problem.ceiling()) {
  open_checkpoints();
  if (settings_.initial) offer(*settings_.initial);
}

// Only the first rank touches the folders, so the others need no shared file system.
void Incumbent::open_checkpoints() {
  if (settings_.checkpoint.empty() && settings_.resume.empty()) return;
  fingerprint_ = fingerprint_of(problem_);
  Checkpoint saved;
  std::string refusal;
  try {
    if (hardware_.communicator().rank() == 0) {
      if (!settings_.resume.empty()) saved = read_checkpoint(settings_.resume, fingerprint_);
      if (!settings_.checkpoint.empty())
        folder_lock_ = prepare_checkpoint_folder(settings_.checkpoint, fingerprint_);
    }
  } catch (const InputError& error) {
    refusal = error.what();
  }
  refusal = hardware_.communicator().gather(refusal).front();
  if (!refusal.empty()) throw InputError(refusal);
  if (settings_.resume.empty()) {
    save(nullptr, Mode::kBounded, true);
    return;
  }
  adopt(std::move(saved));
  for (const Found& found : saved_->best) offer(found.solution, found.value);
  raise_bound(saved_->bound, kInfinity);
  statistics_ = saved_->statistics;
  effort_at_last_gain_ = effort();
}

void Incumbent::adopt(Checkpoint saved) {
  if (hardware_.communicator().size() > 1) saved = hardware_.communicator().gather(saved).front();
  for (std::vector<Found>* list : {&saved.best, &saved.solutions}) {
    for (Found& found : *list) found.value = units_.up(found.value);
  }
  saved.bound = units_.up(saved.bound);
  saved.limit = units_.down(saved.limit);
  saved_ = std::move(saved);
}

std::int64_t Incumbent::limit() const {
  return std::min({allowed_, ceiling_, best_ ? best_->value - 1 : kInfinity});
}

std::int64_t Incumbent::goal() const {
  if (!has_solution()) return limit();
  const long double slack = settings_.gap *
                            std::abs(static_cast<long double>(units_.given(best_->value))) /
                            units_.factor;
  return std::min(limit(), best_->value - 1 -
                               static_cast<std::int64_t>(std::min<long double>(slack, kInfinity)));
}

bool Incumbent::offer(const Solution& solution, std::int64_t claimed) {
  std::int64_t value = 0;
  try {
    value = problem_.evaluate(solution);
  } catch (const InvalidSolution& error) {
    throw std::logic_error(std::string("the checker rejected a solution: ") + error.what());
  }
  if (value > claimed) throw std::logic_error("the checker found a solution worse than claimed");
  if (value < std::max(bound_, root_bound_)) report_unsound(std::max(bound_, root_bound_), value);
  if (best_ && value >= best_->value) return false;
  best_ = {value, solution};
  effort_at_last_gain_ = effort();
  report(nullptr, true);
  return true;
}

void Incumbent::raise_bound(std::int64_t bound, std::int64_t limit) {
  bound = std::min({bound, limit + 1, kInfinity});
  if (best_ && bound > best_->value) report_unsound(bound, best_->value);
  if (bound <= bound_) return;
  bound_ = bound;
  report(nullptr, true);
}

void Incumbent::cross_check(std::int64_t root_bound) {
  if (best_ && root_bound > best_->value) report_unsound(root_bound, best_->value);
  root_bound_ = std::max(root_bound_, root_bound);
}

SearchStatistics Incumbent::take_turn(Search& search, Work quota,
                                      const std::function<void()>& meanwhile) {
  SearchStatistics statistics;
  if (meanwhile) {
    auto turn = std::async(std::launch::async, [&] { return search.run(quota); });
    meanwhile();
    statistics = turn.get();
  } else {
    statistics = search.run(quota);
  }
  if (statistics_.work < kDeviceTuning.grace) statistics.saved = 0;
  statistics_.add(statistics);
  report(&search, false);
  return statistics;
}

SearchStatistics Incumbent::advance(Search& search, Work quota,
                                    const std::function<void()>& meanwhile) {
  SolutionPool& pool = search.pool;
  if (!pool.count_all) pool.limit = std::min(pool.limit, limit());
  const SearchStatistics statistics = take_turn(search, quota, meanwhile);
  if (!pool.count_all) {
    for (const Found& found : std::exchange(pool.best, {})) offer(found.solution, found.value);
    raise_bound(search.bound(), pool.limit);
  }
  search.require_no_fault();
  return statistics;
}

Milestone Incumbent::milestone() const {
  Milestone now{hardware_.host().stop.elapsed(), {}, {}};
  if (has_solution()) now.value = units_.given(best_->value);
  if (bound_ > -kInfinity) now.bound = units_.given(bound_);
  return now;
}

void Incumbent::report(const Search* search, bool improved) {
  const Milestone now = milestone();
  if (improved) milestones_.push_back(now);
  if (search != nullptr && !search->finished()) {
    progress_.stage = search->depth();
    progress_.labels = search->labels();
  }
  // A bound that comes a moment before the first solution is reported with it.
  const bool urgent = improved && (best_ || now.seconds >= kReportSeconds);
  if (!settings_.progress || (!urgent && now.seconds < progress_.seconds + kReportSeconds)) return;
  progress_.seconds = now.seconds;
  progress_.bytes = hardware_.host().memory.used();
  progress_.value = now.value;
  progress_.bound = now.bound;
  settings_.progress(progress_);
}

void Incumbent::log(std::string_view action, std::optional<std::int64_t> target,
                    std::string formulation, const SearchStatistics& done,
                    std::string_view outcome) const {
  if (!settings_.log) return;
  std::string engine = done.device_work > 0 ? device_engine_name() : "cpu";
  if (done.device_work > 0 && done.device_work < done.work) engine = "cpu+" + engine;
  if (target) target = units_.given(*target);
  settings_.log({action, target, std::move(formulation), std::move(engine), done.total().expanded,
                 done.work, outcome, milestone()});
}

void Incumbent::save(const Search* search, Mode mode, bool now) {
  if (settings_.checkpoint.empty()) return;
  const Stop& clock = hardware_.host().stop;
  if (!now &&
      !hardware_.communicator().any(clock.elapsed() >= last_save_ + settings_.checkpoint_every))
    return;
  // A saved search that has not been taken up yet is still the best record of the work done.
  Checkpoint checkpoint = search == nullptr && saved_ ? *saved_ : Checkpoint{};
  checkpoint.fingerprint = fingerprint_.whole;
  if (best_) checkpoint.best = {*best_};
  checkpoint.bound = units_.given(bound_);
  checkpoint.statistics = statistics_;
  checkpoint.statistics.work = effort();
  if (search != nullptr) {
    checkpoint.formulation = search->name();
    checkpoint.mode = static_cast<int>(mode);
    checkpoint.limit = search->pool.limit;
    checkpoint.open = search->snapshot();
    checkpoint.optima = search->pool.count;
    checkpoint.solutions = search->pool.best;
  }
  for (std::vector<Found>* list : {&checkpoint.best, &checkpoint.solutions}) {
    for (Found& found : *list) found.value = units_.given(found.value);
  }
  checkpoint.limit = units_.given(checkpoint.limit);
  try {
    if (hardware_.communicator().rank() == 0)
      write_file(checkpoint_path(settings_.checkpoint), encode_checkpoint(checkpoint));
  } catch (const std::runtime_error& error) {
    if (settings_.warn)
      settings_.warn(std::string(error.what()) +
                     "; the previous checkpoint stands and the search goes on");
  }
  last_save_ = clock.elapsed();
}

std::optional<Checkpoint> Incumbent::take_saved_search(Mode mode) {
  if (!saved_ || saved_->formulation.empty() || saved_->mode != static_cast<int>(mode))
    return std::nullopt;
  return std::exchange(saved_, std::nullopt);
}

void Incumbent::recall_saved_search() {
  if (settings_.checkpoint.empty() || saved_) return;
  Checkpoint saved;
  try {
    if (hardware_.communicator().rank() == 0)
      saved = read_checkpoint(settings_.checkpoint, fingerprint_);
  } catch (const InputError&) {
    saved = {};  // None could be written, so the search starts again.
  }
  adopt(std::move(saved));
}

Outcome Incumbent::conclude(StoppedBy cause) const {
  Outcome outcome;
  const bool closed = bound_ > limit();
  if (has_solution()) {
    outcome.best = {units_.given(best_->value), best_->solution};
    outcome.status = closed ? Status::kOptimal : Status::kFeasible;
  } else {
    outcome.status = closed ? Status::kInfeasible : Status::kUnknown;
  }
  if (!closed) outcome.stopped_by = reached_goal() ? StoppedBy::kGap : cause;
  outcome.bound = milestone().bound;
  if (outcome.status == Status::kInfeasible && bound_ > ceiling_) {
    outcome.bound = settings_.upper_bound
                        ? std::optional(units_.given(std::max(allowed_ + 1, bound_)))
                        : std::nullopt;
  }
  if (settings_.all_optima) {
    outcome.optima = 0;
    outcome.optima_complete = outcome.status == Status::kInfeasible;
  }
  outcome.statistics = statistics_;
  outcome.milestones = milestones_;
  return outcome;
}

}  // namespace stagewise::detail
