#include "host/common/shop/permutation_shop.hpp"

#include <fmt/format.h>

#include "host/common/shop/shop_variants.hpp"
#include "host/problem/groups_in_turn.hpp"
#include "host/support/bytes.hpp"

namespace stagewise::detail {

std::optional<Timetable> PermutationShop::timetable(const Solution& solution) const {
  Timetable table{data_.jobs(), data_.machines(), {}, data_.due};
  const Sequence common_route = identity(data_.machines());
  Numbers free_at(data_.machines());
  for (const int job : solution.sequence) {
    const Sequence& route = data_.routes.empty() ? common_route : data_.routes[job];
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
      free_at[machine] = time = start + data_.times(job, machine);
      table.bars.push_back({job, machine, start, time});
    }
  }
  return table;
}

Numbers PermutationShop::ends_of(const Timetable& table) const {
  Numbers ends(data_.jobs());
  for (const Timetable::Bar& bar : table.bars)
    ends[bar.job] = bar.end + (data_.tail.empty() ? 0 : data_.tail[bar.job]);
  return ends;
}

std::int64_t PermutationShop::evaluate(const Solution& solution) const {
  require_permutation(solution.sequence, data_.jobs(), "job");
  Sequence position(data_.jobs());
  for (int index = 0; index < data_.jobs(); ++index) position[solution.sequence[index]] = index;
  for (const auto& [before, after] : data_.precedences) {
    if (position[before] > position[after])
      throw InvalidSolution(fmt::format("job {} must come before job {}", before + 1, after + 1));
  }
  const Numbers ends = ends_of(timetable(solution).value_or(Timetable{}));
  const ObjectiveTraits& traits = traits_of(data_.objective);
  std::int64_t value = traits.sum ? 0 : -kInfinity;
  for (int job = 0; job < data_.jobs(); ++job) {
    const std::int64_t end = ends[job];
    if (!data_.deadline.empty() && end > data_.deadline[job])
      throw InvalidSolution(fmt::format("job {} misses its deadline", job + 1));
    std::int64_t measure = end;
    if (traits.needs_due) {
      measure -= data_.due[job];
    } else if (traits.sum && !data_.release.empty()) {
      measure -= data_.release[job];
    }
    if (traits.penalty == Penalty::kTardy) measure = std::max<std::int64_t>(measure, 0);
    if (traits.penalty == Penalty::kUnit) measure = measure > 0 ? 1 : 0;
    if (traits.needs_weight) measure *= data_.weight[job];
    value = traits.sum ? value + measure : std::max(value, measure);
  }
  return value;
}

std::int64_t PermutationShop::ceiling() const {
  const JobCosts<std::int64_t> costs = terms_.costs();
  std::int64_t worst = costs.nothing();
  for (int job = 0; job < terms_.jobs; ++job)
    worst = costs.combine(worst, costs.of(job, terms_.horizon));
  return worst;
}

std::string PermutationShop::evident_infeasibility(const HostContext& /*host*/) const {
  for (int job = 0; job < terms_.jobs; ++job) {
    if (terms_.earliest_end(job) > terms_.deadline[job]) {
      return fmt::format("job {} cannot meet its deadline even if it goes first",
                         facts.names.empty() ? std::to_string(job + 1) : facts.names[job]);
    }
  }
  return {};
}

std::string PermutationShop::identity_bytes() const {
  return "shop" + to_bytes(data_.machines(), data_.times.cells, data_.release, data_.due,
                           data_.deadline, data_.weight, data_.tail, data_.precedences,
                           data_.routes, traits_of(data_.objective).name, data_.no_wait);
}

std::optional<Rescaling> PermutationShop::rescaling() const {
  std::optional<ShopVariant> variant = in_own_units(data_);
  if (!variant) return std::nullopt;
  return Rescaling{named_like_this(make_variant(std::move(variant->data))), variant->values, {}};
}

std::optional<Relaxation> PermutationShop::relaxation() const {
  std::optional<ShopVariant> variant = without_side_constraints(data_);
  if (!variant) return std::nullopt;
  return Relaxation{make_variant(std::move(variant->data)), variant->values.offset};
}

std::optional<Parts> PermutationShop::parts() {
  return GroupsInTurn(independent_groups(data_)).shortcut([this](const Sequence& jobs) {
    return make_variant(only_jobs(data_, jobs));
  });
}

}  // namespace stagewise::detail
