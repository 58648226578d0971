#include "host/problems/machines/permutation_shop.hpp"

#include "host/problems/groups_in_turn.hpp"

namespace stagewise::detail {

Timetable PermutationShop::schedule(const Sequence& sequence, bool last_bars_only) const {
  Timetable table{data_.jobs(), data_.machines(), {}, data_.shown_due()};
  table.blocking = data_.blocking;
  table.bars.reserve(last_bars_only ? sequence.size() : data_.times.cells.size());
  const Sequence common_route = identity(data_.machines());
  Numbers free_at(data_.machines());
  int previous = Setups::kFirst;
  for (const int job : sequence) {
    const Sequence& route = data_.routes.empty() ? common_route : data_.routes[job];
    for (const int machine : route) {
      const std::int64_t setup = data_.setups(previous, job, machine);
      if (!last_bars_only) table.add_setup(job, machine, free_at[machine], setup);
      free_at[machine] += setup;
    }
    previous = job;
    std::int64_t time = data_.release.empty() ? 0 : data_.release[job];
    if (data_.no_wait) {
      std::int64_t lead = 0;
      for (const int machine : route) {
        time = std::max(time, free_at[machine] - lead);
        lead += data_.times(job, machine);
      }
    }
    for (const int machine : route) {
      const std::int64_t start = std::max(time, free_at[machine]);
      if (data_.blocking && machine > 0) free_at[machine - 1] = start;
      free_at[machine] = time = start + data_.times(job, machine);
      if (!last_bars_only || machine == route.back())
        table.bars.push_back({job, machine, start, time});
    }
  }
  return table;
}

std::optional<Timetable> PermutationShop::timetable(const Solution& solution) const {
  return schedule(solution.sequence, false);
}

std::int64_t PermutationShop::evaluate(const Solution& solution) const {
  require_order(data_, solution.sequence);
  return value_of(data_, schedule(solution.sequence, true));
}

std::optional<RelaxedProblem> PermutationShop::relaxed_problem() const {
  std::optional<ShopVariant> variant = without_side_constraints(data_);
  if (!variant) return std::nullopt;
  return RelaxedProblem{make_variant_(std::move(variant->data)), variant->values.offset};
}

std::optional<Parts> PermutationShop::parts() {
  return GroupsInTurn(independent_groups(data_)).shortcut([this](const Sequence& jobs) {
    return make_variant_(only_jobs(data_, jobs));
  });
}

}  // namespace stagewise::detail
