#include "host/problems/machines/bound/time_grid.hpp"

#include <cmath>

namespace stagewise::detail {

Delays::Delays(const ShopTerms& terms, const Sequence& sequence)
    : end(terms.jobs), later_slope(terms.jobs), own_slope(terms.jobs) {
  const JobCosts<std::int64_t> costs = terms.costs();
  std::int64_t time = 0;
  for (const int job : sequence)
    end[job] = time = std::max(time, terms.release[job]) + terms.times.cells[job];
  std::int64_t slope = 0;
  for (const int job : reversed(sequence)) {
    later_slope[job] = slope;
    if (terms.penalty != Penalty::kUnit)
      own_slope[job] = costs.of(job, end[job] + 1) - costs.of(job, end[job]);
    const bool waited = end[job] - terms.times.cells[job] == terms.release[job];
    slope = terms.has_release && waited ? 0 : slope + own_slope[job];
  }
}

std::optional<TimeGrid> TimeGrid::within(const ShopTerms& terms, std::int64_t most_states) {
  const Numbers& duration = terms.times.cells;
  const std::int64_t step = common_unit(terms.release, common_divisor(duration)).factor;
  for (std::int64_t steps = 1; steps == 1 || steps * step <= terms.horizon / terms.jobs;
       steps += 1 + steps / 8) {
    TimeGrid grid{steps * step, (steps - 1) * step, duration};
    for (std::int64_t& missing : grid.padding)
      missing = std::max<std::int64_t>(0, grid.slot_length - missing);
    if (absolute_sum(grid.padding) > kLargestValue) break;
    grid.all_padding = sum_of(grid.padding);
    const std::int64_t slots = (terms.horizon + grid.all_padding) / grid.slot_length + 1;
    const std::int64_t in_slot = std::int64_t{terms.jobs} * (grid.is_rounded() ? 2 : 1);
    if (slots > most_states / in_slot) continue;
    if (absolute_sum(terms.weight) * static_cast<long double>(grid.slot_length + grid.all_padding) >
        kLargestValue)
      break;
    grid.last_slot = static_cast<int>(slots - 1);
    grid.states = slots * in_slot;
    grid.slope.resize(slots);
    return grid;
  }
  return std::nullopt;
}

void TimeGrid::follow(const ShopTerms& terms, const Sequence& sequence) {
  if (!is_rounded() && all_padding == 0) return;
  const Delays delays(terms, sequence);
  std::int64_t padded = 0;
  for (const int job : sequence) {
    const int first = slot_of(delays.end[job] - terms.times.cells[job] + padded);
    const int last = slot_of(delays.end[job] + (padded += padding[job]));
    for (int slot = first; slot <= last; ++slot) {
      const double share = static_cast<double>(last - slot) / (last - first);
      slope[slot] = delays.later_slope[job] +
                    std::llround(share * static_cast<double>(delays.own_slope[job]));
    }
  }
}

// The cost is linear in the end's fraction on either side of the due date.
std::optional<std::int64_t> TimeGrid::cost(const ShopTerms& terms, int job, int start, int end,
                                           std::int64_t earliest, std::int64_t latest) const {
  const std::int64_t origin = end * slot_length;
  const std::int64_t gain = terms.times.cells[job] - (end - start) * slot_length;
  const std::int64_t least =
      std::max(std::max<std::int64_t>(gain, 0) - all_padding, earliest - origin);
  const std::int64_t most =
      std::min(std::min<std::int64_t>(gain, 0) + most_fraction, latest - origin);
  if (least > most) return std::nullopt;
  const auto with = [&, costs = terms.costs()](std::int64_t fraction) {
    return costs.of(job, origin + fraction) + slope[end] * fraction -
           slope[start] * (fraction - gain);
  };
  if (least == most) return with(least);
  return std::min(
      {with(least), with(most), with(std::clamp(terms.due[job] - origin, least, most))});
}

}  // namespace stagewise::detail
