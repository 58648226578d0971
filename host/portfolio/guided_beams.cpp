#include "host/portfolio/guided_beams.hpp"

#include <cmath>

namespace stagewise::detail {

std::shared_ptr<Search> GuidedBeams::start(Slot& slot, double notch, std::size_t width,
                                           Placement placement) {
  Formulation formulation = slot.unlocked("guided beam", [&, best = *portfolio_.incumbent.best()] {
    return portfolio_.problem.guided(best, std::pow(kGuideTuning.notch, notch));
  });
  const Layout& layout = formulation.layout;
  label_work_ = formulation.cost(1, 1) * layout.shape.stages;
  widest_ = std::max<std::size_t>(
      1, portfolio_.host.memory.limit() / kHeuristicTuning.beam_memory_divisor /
             (3 * layout.row_bytes() + sizeof(Link) * layout.shape.stages));
  const SearchStatistics tables{.work = kGuideTuning.labels_for_tables * label_work_};
  slot.spend(tables.work);
  portfolio_.incumbent.spend(tables);
  auto search =
      Search::make(std::move(formulation), {.rules = {.beam = width, .placement = placement}},
                   portfolio_.hardware, portfolio_.stop);
  search->activity = "guided beam";
  return search;
}

std::int64_t GuidedBeams::finish(Search& search) {
  const std::vector<Found>& found = search.pool.best;
  const std::int64_t gain = found.empty() ? 0 : portfolio_.offer(found.front());
  portfolio_.incumbent.spend(search.take_statistics());
  portfolio_.incumbent.log("beam", {}, search.name(), search.statistics(),
                           gain > 0 ? "improved" : "nothing");
  climb(found.empty() ? kInfinity : found.front().value);
  return gain;
}

std::int64_t GuidedBeams::polish(Slot& slot, const Search& search) {
  if (search.pool.best.empty() || portfolio_.stop.requested()) return 0;
  const Work work = std::min(search.time(), search.statistics().work) +
                    kGuideTuning.labels_for_tables * label_work_;
  return portfolio_.search_locally(
      slot, std::min(work / kGuideTuning.polish_divisor + 1, kHeuristicTuning.longest_local_search),
      search.pool.best.data());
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

}  // namespace stagewise::detail
