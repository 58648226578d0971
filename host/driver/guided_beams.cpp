#include "host/driver/guided_beams.hpp"

#include <cmath>

namespace stagewise::detail {

std::optional<Found> GuidedBeams::run(double notch, std::size_t width, Placement placement,
                                      Hardware& hardware) {
  const ProfileRange range("guided beam");
  Formulation formulation =
      problem_.guided(*incumbent_.best(), std::pow(kGuideTuning.notch, notch));
  const Layout layout = formulation.layout;
  label_work_ = formulation.cost(1, 1);
  stages_ = layout.shape.stages;
  widest_ = std::max<std::size_t>(1, hardware.host().memory.limit() /
                                         kHeuristicTuning.beam_memory_divisor /
                                         (3 * layout.row_bytes() + sizeof(Link) * stages_));
  SearchStatistics done{.work = kGuideTuning.labels_for_tables * label_work_ * stages_};
  incumbent_.spend(done);
  Search search(std::move(formulation), {.beam = width, .placement = placement}, {}, hardware);
  search.forecast = label_work_ * stages_ * static_cast<Work>(std::min(width, widest_));
  while (!search.finished() && !search.out_of_memory() && !hardware.stopped()) {
    done.add(incumbent_.take_turn(search, kRaceTuning.longest_turn));
    search.require_no_fault();
  }
  std::optional<Found> found;
  if (!search.pool.best.empty()) found = std::move(search.pool.best.front());
  const bool improved = found && incumbent_.offer(found->solution, found->value);
  incumbent_.log("beam", {}, search.name(), done, improved ? "improved" : "nothing");
  return found;
}

Work GuidedBeams::effort(const Hardware& hardware) const {
  return stages_ *
         (step_work() - (fills_device(hardware) ? hardware.saving(width_, step_work()) : 0));
}

void GuidedBeams::climb(std::int64_t value) {
  const auto place = std::ranges::lower_bound(trials_, next_, {}, &Trial::notch);
  trials_.insert(place, {next_, value});
  const Trial best = std::ranges::min(trials_, {}, [&](const Trial& trial) {
    return std::pair(trial.value, std::abs(trial.notch - centre_));
  });
  for (const double direction : {-1.0, 1.0}) {
    const Trial& edge = direction < 0 ? trials_.front() : trials_.back();
    next_ = best.notch + direction;
    if (edge.notch == best.notch && std::abs(next_) <= kGuideTuning.most_notches) return;
  }
  // No two rounds try the same tilts, which matters once memory keeps the width from growing.
  constexpr double kGoldenRatio = 0.6180339887;
  next_ = centre_ = best.notch + (std::fmod(++rounds_ * kGoldenRatio, 1) - 0.5) / 2;
  trials_.clear();
  width_ = std::min(widest_, width_ * kGuideTuning.growth);
}

std::optional<Found> GuidedBeams::run_next(Hardware& hardware) {
  std::optional<Found> found = run(next_, width_, Placement::kWhereFaster, hardware);
  climb(found ? found->value : kInfinity);
  return found;
}

std::optional<Found> GuidedBeams::run_at(std::size_t width, Hardware& hardware) {
  while (width_ <= std::min({width / kGuideTuning.pilot_divisor, kGuideTuning.widest_pilot,
                             widest_ - 1}) &&
         !hardware.stopped())
    run_next(hardware);
  return run(centre_, width, Placement::kAsAsked, hardware);
}

}  // namespace stagewise::detail
