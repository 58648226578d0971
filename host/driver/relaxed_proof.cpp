#include "host/driver/relaxed_proof.hpp"

#include "host/driver/parts.hpp"

namespace stagewise::detail {

RelaxedProof::RelaxedProof(Relaxation relaxation, Prover& whole, const Settings& settings,
                           Hardware& hardware)
    : relaxation_(std::move(relaxation)), whole_(whole), settings_(settings), hardware_(hardware) {
  settings_.initial.reset();
  settings_.upper_bound.reset();
  settings_.progress = nullptr;
  settings_.all_optima = false;
  // The whole says when its gap is small enough.
  settings_.gap = 0;
  if (settings.log) {
    settings_.log = [this, log = settings.log](Decision decision) {
      const Units units = whole_.problem.units();
      for (auto* value : {&decision.target, &decision.after.value, &decision.after.bound}) {
        if (*value) *value = units.given(**value + relaxation_.offset);
      }
      decision.formulation.insert(0, decision.formulation.empty() ? "relaxed" : "relaxed-");
      log(decision);
    };
  }
  if (!settings.checkpoint.empty() || !settings.resume.empty()) {
    const std::uint64_t identity = fingerprint_of(*relaxation_.problem).whole;
    use_subfolder(settings_, "relaxed-" + std::to_string(identity), true, hardware);
  }
  prover_ = std::make_unique<Prover>(*relaxation_.problem, settings_, hardware);
  prover_->shares_time = true;
}

std::int64_t RelaxedProof::in_whole(std::int64_t value) const {
  return Units{1, relaxation_.offset}.given(prover_->problem.units().given(value));
}

std::int64_t RelaxedProof::reach() const { return in_whole(prover_->incumbent.limit() + 1); }

bool RelaxedProof::is_due(bool whole_has_started) const {
  const Incumbent& whole = whole_.incumbent;
  if (!prover_ || whole.reached_goal() || whole_.cause != StoppedBy::kNothing) return false;
  if (!started_) return true;
  const RelaxationTuning& tuning = kRelaxationTuning;
  if (reach() <= whole.bound()) return true;  // To end.
  const std::int64_t needed = whole.goal() + 1;
  double ratio = tuning.far_ratio;
  if (whole.bound() <= in_whole(prover_->incumbent.bound())) ratio = tuning.leading_ratio;
  if (!whole_has_started || static_cast<double>(reach() - whole.bound()) >=
                                tuning.near * static_cast<double>(needed - whole.bound()))
    ratio = tuning.near_ratio;
  if (whole.best() != nullptr && reach() >= needed) ratio = tuning.closing_ratio;
  const Work others = whole.effort() + (whole_has_started ? 0 : whole_.problem.first_effort());
  return static_cast<double>(prover_->effort()) < ratio * static_cast<double>(others);
}

void RelaxedProof::step() {
  Incumbent& own = prover_->incumbent;
  if (started_ && reach() <= whole_.incumbent.bound()) return finish();
  started_ = true;
  own.allow_at_most(
      prover_->problem.units().down(Units{1, relaxation_.offset}.down(whole_.incumbent.limit())));
  if (prover_->is_busy())
    prover_->step(kRelaxationTuning.allowance_growth * (prover_->effort() + kMillionUnits));
  // An instance that has no optimum up to its ceiling has no solution.
  whole_.incumbent.raise_bound(
      own.bound() > prover_->problem.ceiling() ? kInfinity : in_whole(own.bound()), kInfinity);
  if (own.best() != nullptr && own.best()->value < handed_over_) {
    handed_over_ = own.best()->value;
    hand_over(relaxation_.restore(own.best()->solution));
  }
  whole_.incumbent.report_progress();
  if (!prover_->is_busy()) finish();
}

void RelaxedProof::hand_over(const Solution& solution) {
  Incumbent& whole = whole_.incumbent;
  Found candidate{kInfinity, solution};
  try {
    candidate.value = whole_.problem.evaluate(solution);
    whole.offer(solution);
  } catch (const InvalidSolution&) {
    candidate.value = kInfinity;
  }
  if (whole.reached_goal() || in_whole(handed_over_) > whole.limit() ||
      (candidate.value == kInfinity && !relaxation_.repairable))
    return;
  whole_.look_for_infeasibility();
  if (whole.reached_goal()) return;
  const Work since = prover_->effort() - std::exchange(effort_at_repair_, prover_->effort());
  const Work work =
      since / kRelaxationTuning.repair_divisor / static_cast<Work>(hardware_.all_threads());
  whole_.heuristics.run_local_search(std::min(work + 1, whole_.problem.first_effort()), &candidate);
}

void RelaxedProof::finish() {
  if (!prover_) return;
  while (started_ && whole_.cause != StoppedBy::kNothing && prover_->is_racing() &&
         prover_->halted())
    prover_->step();
  if (!prover_->saved_on_stop) prover_->incumbent.save(nullptr, prover_->mode, true);
  done_ = prover_->statistics();
  prover_.reset();
  relaxation_.problem.reset();
}

void RelaxedProof::drop_searches() {
  if (prover_) prover_->drop_searches();
}

}  // namespace stagewise::detail
