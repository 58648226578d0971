#include "host/portfolio/relaxed_proof.hpp"

#include "host/portfolio/parts.hpp"

namespace stagewise::detail {

RelaxedProof::RelaxedProof(RelaxedProblem relaxation, std::shared_ptr<Portfolio> whole)
    : relaxation_(std::move(relaxation)),
      whole_(std::move(whole)),
      own_(std::make_shared<Portfolio>(relaxation_.problem, whole_->level + 1, own_settings(),
                                       whole_->hardware, whole_->stop)) {}

Settings RelaxedProof::own_settings() const {
  Settings settings = whole_->settings;
  settings.initial.reset();
  settings.upper_bound.reset();
  settings.progress = nullptr;
  settings.all_optima = false;
  // The whole says when its gap is small enough.
  settings.gap = 0;
  if (settings.log) {
    settings.log = [log = settings.log, units = whole_->problem.units(),
                    offset = relaxation_.offset](Decision decision) {
      for (auto* value : {&decision.target, &decision.after.value, &decision.after.bound}) {
        if (*value) *value = units.given(**value + offset);
      }
      decision.formulation.insert(0, decision.formulation.empty() ? "relaxed" : "relaxed-");
      log(decision);
    };
  }
  if (!settings.checkpoint.empty() || !settings.resume.empty())
    use_subfolder(settings, "relaxed-" + std::to_string(fingerprint_of(*relaxation_.problem)),
                  true);
  return settings;
}

std::int64_t RelaxedProof::in_whole(std::int64_t value) const {
  return Units{1, relaxation_.offset}.given(own_->problem.units().given(value));
}

double RelaxedProof::ratio() const {
  const Incumbent& whole = whole_->incumbent;
  const RelaxedProofTuning& tuning = kRelaxedProofTuning;
  const std::int64_t needed = whole.goal() + 1;
  if (whole.best() != nullptr && reach() >= needed) return tuning.closing_ratio;
  if (!whole_->has_searched_locally ||
      static_cast<double>(reach() - whole.bound()) >=
          tuning.near * static_cast<double>(needed - whole.bound()))
    return tuning.near_ratio;
  return whole.bound() <= in_whole(own_->incumbent.bound()) ? tuning.leading_ratio
                                                            : tuning.far_ratio;
}

void RelaxedProof::synchronize() {
  Incumbent& own = own_->incumbent;
  Incumbent& whole = whole_->incumbent;
  if (own.best() != nullptr && own.best()->value < handed_over_) hand_over();
  // An instance that has no optimum up to its ceiling has no solution.
  whole.raise_bound(own.bound() > own_->problem.ceiling() ? kInfinity : in_whole(own.bound()),
                    kInfinity);
  own.allow_at_most(own_->problem.units().down(Units{1, relaxation_.offset}.down(whole.limit())));
  if (whole_->has_ended) own_->end(whole_->cause);
  if (reach() <= whole.bound()) own_->end(StoppedBy::kNothing);
  if (own_->is_over()) own_->stop.request();
  const double ratio_now = own_->is_over() ? 0 : ratio();
  whole_->divide_time(1 / (1 + ratio_now), own_->is_over() ? nullptr : own_.get());
}

void RelaxedProof::hand_over() {
  handed_over_ = own_->incumbent.best()->value;
  Found candidate{kInfinity, relaxation_.restore(own_->incumbent.best()->solution)};
  try {
    candidate.value = whole_->problem.evaluate(candidate.solution);
    whole_->offer(candidate);
  } catch (const InvalidSolution&) {
    candidate.value = kInfinity;
  }
  if (in_whole(handed_over_) <= whole_->incumbent.limit() &&
      (candidate.value < kInfinity || relaxation_.repairable))
    candidate_ = std::move(candidate);
}

bool RelaxedProof::is_ready(const Slot& slot) const {
  if (slot.on_gpu() || runs_ || whole_->stop.requested()) return false;
  return candidate_ ? whole_->is_open : own_->is_over() && !own_->is_saving;
}

void RelaxedProof::run(Slot& slot) {
  runs_ = true;
  if (const std::optional<Found> candidate = std::exchange(candidate_, std::nullopt)) {
    const Work since =
        own_->incumbent.clock() - std::exchange(repaired_at_, own_->incumbent.clock());
    whole_->search_locally(
        slot,
        std::min(since / kRelaxedProofTuning.repair_divisor + 1, whole_->problem.first_run_work()),
        &*candidate);
  } else {
    own_->search.reset();
    finish(slot);
  }
  runs_ = false;
}

void RelaxedProof::finish(Slot& slot) {
  own_->save(slot);
  whole_->relaxed_statistics.add(own_->statistics());
  has_ended_ = true;
}

}  // namespace stagewise::detail
