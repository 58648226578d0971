#include "host/portfolio/incumbent.hpp"

#include <cmath>

#include "host/portfolio/checkpoint_format_1.hpp"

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

void Incumbent::open_checkpoints() {
  if (settings_.checkpoint.empty() && settings_.resume.empty()) return;
  fingerprint_ = fingerprint_of(problem_);
  if (!settings_.resume.empty()) adopt(read_checkpoint(settings_.resume, problem_, fingerprint_));
  if (!settings_.checkpoint.empty())
    folder_lock_ = prepare_checkpoint_folder(settings_.checkpoint, fingerprint_, settings_.resume);
  if (!saved_) {
    Slot own(hardware_.scheduler());
    return save(own, nullptr, Mode::kBounded);
  }
  if (saved_->fingerprint != fingerprint_) notes_.push_back(note_on(*saved_));
  for (const Found& found : saved_->best) offer(found.solution, found.value);
  raise_bound(saved_->bound, kInfinity);
  statistics_ = saved_->statistics;
  course = saved_->course;
}

void Incumbent::adopt(Checkpoint saved) {
  for (std::vector<Found>* list : {&saved.best, &saved.solutions}) {
    for (Found& found : *list) found.value = units_.up(found.value);
  }
  saved.bound = units_.up(saved.bound);
  saved.limit = units_.down(saved.limit);
  saved_ = std::move(saved);
}

Work Incumbent::clock() const {
  const Work since = hardware_.scheduler().now() - clock_set_at_;
  return course.clock + static_cast<Work>(part_of_time_ * static_cast<double>(since));
}

void Incumbent::set_part_of_time(double part) {
  if (part == part_of_time_) return;
  course.clock = clock();
  clock_set_at_ = hardware_.scheduler().now();
  part_of_time_ = part;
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

std::int64_t Incumbent::check(const Solution& solution) const {
  try {
    return problem_.evaluate(solution);
  } catch (const InvalidSolution& error) {
    throw std::logic_error(std::string("the checker rejected a solution: ") + error.what());
  }
}

bool Incumbent::offer(const Solution& solution, std::int64_t claimed) {
  const std::int64_t value = check(solution);
  if (value > claimed) throw std::logic_error("the checker found a solution worse than claimed");
  if (best_ && value >= best_->value) return false;
  best_ = {value, solution};
  if (value < std::max(bound_, root_bound_)) report_unsound(std::max(bound_, root_bound_), value);
  course.last_gain = clock();
  report(true);
  return true;
}

void Incumbent::raise_bound(std::int64_t bound, std::int64_t limit) {
  bound = std::min({bound, limit + 1, kInfinity});
  if (best_ && bound > best_->value) report_unsound(bound, best_->value);
  if (bound <= bound_) return;
  bound_ = bound;
  report(true);
}

void Incumbent::cross_check(std::int64_t root_bound) {
  if (best_ && root_bound > best_->value) report_unsound(root_bound, best_->value);
  root_bound_ = std::max(root_bound_, root_bound);
}

void Incumbent::take_from(Search& search) {
  spend(search.take_statistics());
  if (!search.finished() && search.rules().beam == hardware_.settings().beam) {
    progress_.stage = search.depth();
    progress_.labels = search.labels();
  }
  SolutionPool& pool = search.pool;
  if (pool.count_all) return;
  for (const Found& found : std::exchange(pool.best, {})) offer(found.solution, found.value);
  raise_bound(search.bound(), pool.limit);
  pool.limit = std::min(pool.limit, limit());
}

Milestone Incumbent::milestone() const {
  Milestone now{hardware_.host().stop.elapsed(), {}, {}};
  if (has_solution()) now.value = units_.given(best_->value);
  if (bound_ > -kInfinity) now.bound = units_.given(bound_);
  return now;
}

void Incumbent::report(bool improved) {
  const Milestone now = milestone();
  if (improved) milestones_.push_back(now);
  // A bound that comes a moment before the first solution is reported with it.
  const bool urgent = improved && (best_ || now.seconds >= kReportSeconds);
  if (!settings_.progress || (!urgent && now.seconds < progress_.seconds + kReportSeconds)) return;
  progress_.seconds = now.seconds;
  progress_.bytes = hardware_.host().memory.used();
  progress_.value = now.value;
  progress_.bound = now.bound;
  hardware_.scheduler().post([tell = settings_.progress, told = progress_] { tell(told); });
}

void Incumbent::log(std::string_view action, std::optional<std::int64_t> target,
                    std::string formulation, const SearchStatistics& done,
                    std::string_view outcome) const {
  if (!settings_.log) return;
  std::string engine = done.device_work > 0 ? device_engine_name() : "cpu";
  if (done.device_work > 0 && done.device_work < done.work) engine = "cpu+" + engine;
  if (target) target = units_.given(*target);
  Decision decision{action,
                    target,
                    std::move(formulation),
                    std::move(engine),
                    done.total().expanded,
                    done.work,
                    outcome,
                    milestone()};
  hardware_.scheduler().post([tell = settings_.log, told = std::move(decision)] { tell(told); });
}

bool Incumbent::is_due_to_save() const {
  return !settings_.checkpoint.empty() &&
         hardware_.host().stop.elapsed() >= last_save_ + settings_.checkpoint_every;
}

void Incumbent::save(Slot& slot, Search* search, Mode mode) {
  if (settings_.checkpoint.empty()) return;
  const Attempt attempt = course.attempt;
  std::optional<Search::Snapshot> snapshot =
      search != nullptr ? search->snapshot(slot) : std::nullopt;
  if (snapshot) take_from(*search);
  if (search != nullptr && !snapshot) recall_saved_search();
  // A saved search that has not been taken up yet is still the best record of the work done.
  Checkpoint checkpoint = !snapshot && saved_ ? *saved_ : Checkpoint{};
  const Attempt its_attempt = checkpoint.formulation.empty() ? attempt : checkpoint.course.attempt;
  checkpoint.course = course;
  checkpoint.course.clock = clock();
  checkpoint.course.attempt = its_attempt;
  checkpoint.fingerprint = fingerprint_;
  if (best_) checkpoint.best = {*best_};
  checkpoint.bound = units_.given(bound_);
  checkpoint.statistics = statistics_;
  if (snapshot) {
    checkpoint.formulation = search->name();
    checkpoint.mode = static_cast<int>(mode);
    checkpoint.limit = snapshot->pool.limit;
    checkpoint.open = std::move(snapshot->open);
    checkpoint.optima = snapshot->pool.count;
    checkpoint.solutions = std::move(snapshot->pool.best);
  }
  for (std::vector<Found>* list : {&checkpoint.best, &checkpoint.solutions}) {
    for (Found& found : *list) found.value = units_.given(found.value);
  }
  checkpoint.limit = units_.given(checkpoint.limit);
  try {
    slot.unlocked("checkpoint", [&] {
      write_file(checkpoint_path(settings_.checkpoint), encode_checkpoint(checkpoint));
    });
  } catch (const std::runtime_error& error) {
    hardware_.warn(std::string(error.what()) +
                   "; the previous checkpoint stands and the search goes on");
  }
  last_save_ = hardware_.host().stop.elapsed();
}

Checkpoint* Incumbent::saved_search(Mode mode) {
  const bool has_one = saved_ && !saved_->formulation.empty();
  return has_one && saved_->mode == static_cast<int>(mode) ? &*saved_ : nullptr;
}

void Incumbent::recall_saved_search() {
  if (settings_.checkpoint.empty() || saved_) return;
  try {
    adopt(read_checkpoint(settings_.checkpoint, problem_, fingerprint_));
  } catch (const InputError&) {
    return;  // None could be written, so the search starts again.
  }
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
  outcome.notes = notes_;
  return outcome;
}

}  // namespace stagewise::detail
