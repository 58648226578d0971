#include "host/families/vehicle_routing/route_duals.hpp"

#include <cmath>

#include "host/common/multipliers.hpp"

namespace stagewise::detail {
namespace {

/// What leaving a row unmet costs, in longest arcs. No dual is larger.
constexpr int kPenalty = 8;
constexpr int kMostCuts = 250;
constexpr std::size_t kCutsInRound = 15;

}  // namespace

RouteDuals::RouteDuals(const FleetTerms& terms, WalkTable walks,
                       const std::vector<Sequence>& routes)
    : terms_(terms),
      depot_(terms.customers),
      walks_(std::move(walks)),
      costs_(terms.merged_costs()),
      scale_(static_cast<double>(largest_of(costs_.cells) + 1)) {
  const auto nothing = [](const MasterProgram::Column&) { return 0.0; };
  for (int customer = 0; customer < depot_; ++customer) program_.add_row(1, kPenalty, nothing);
  fleet_row_ = program_.add_row(terms.fleet_size, 0, nothing);
  for (int customer = 0; customer < depot_; ++customer) add_route({customer});
  for (const Sequence& route : routes) add_route(route);
  best_.unit_bits =
      finer_unit_bits(largest_of(costs_.cells) + 1, std::int64_t{2} * kPenalty * (kMostCuts + 3) *
                                                        walks_.longest_walk() * (depot_ + 1));
  best_.objective = -1;
}

double RouteDuals::entries_into(const Cut& cut, const Sequence& route) {
  double entries = 0;
  for (std::size_t place = 0; place < route.size(); ++place) {
    entries += cut.members[route[place]] != 0 && (place == 0 || cut.members[route[place - 1]] == 0)
                   ? 1
                   : 0;
  }
  return entries;
}

void RouteDuals::add_route(const Sequence& route) {
  MasterProgram::Column column{
      static_cast<double>(costs_(route.back(), depot_)) / scale_, {{fleet_row_, 1}}, route};
  for (std::size_t place = 0; place < route.size(); ++place) {
    column.cost +=
        static_cast<double>(costs_(place == 0 ? depot_ : route[place - 1], route[place])) / scale_;
    column.entries.emplace_back(route[place], 1);
  }
  for (const Cut& cut : cuts_) {
    if (const double entries = entries_into(cut, route); entries > 0)
      column.entries.emplace_back(cut.row, entries);
  }
  program_.add_column(std::move(column));
}

ReducedCosts RouteDuals::fold_duals() const {
  ReducedCosts folded{&walks_, costs_, 0, best_.unit_bits};
  const auto dual = [&](int row, double least, double most) {
    const double value = program_.duals()[row];
    return std::llround(std::ldexp(std::clamp(value, least, most) * scale_, folded.unit_bits));
  };
  for (std::int64_t& cost : folded.arcs.cells) cost = to_fine(cost, folded.unit_bits);
  const auto charge = [&](std::int64_t price, int times, const auto& counts) {
    folded.objective += price * times;
    for (int from = 0; from <= depot_ && price != 0; ++from) {
      for (int to = 0; to < depot_; ++to) folded.arcs(from, to) -= counts(from, to) ? price : 0;
    }
  };
  for (int customer = 0; customer < depot_; ++customer) {
    const std::int64_t price = dual(customer, -kPenalty, kPenalty);
    folded.objective += price;
    for (int from = 0; from <= depot_; ++from) folded.arcs(from, customer) -= price;
  }
  charge(dual(fleet_row_, -kPenalty * depot_, 0), terms_.fleet_size,
         [&](int from, int) { return from == depot_; });
  for (const Cut& cut : cuts_) {
    charge(dual(cut.row, 0, kPenalty), cut.vehicles,
           [&](int from, int to) { return cut.members[to] != 0 && cut.members[from] == 0; });
  }
  return folded;
}

/// Adds the walks of negative reduced cost, and says whether there were any.
bool RouteDuals::price(const Stop& stop) {
  ReducedCosts folded = fold_duals();
  walks_.fill(folded.arcs, stop);
  if (stop.requested()) return true;
  // Rounding the duals alone can make a walk look this much cheaper.
  const auto noise = static_cast<std::int64_t>(4 + std::ldexp(scale_, folded.unit_bits) * 1e-5);
  std::int64_t least = 0;
  for (int first = 0; first < depot_; ++first) {
    const std::int64_t value = walks_.value_from(first, folded.arcs);
    least = std::min(least, value);
    if (value < -noise) add_route(walks_.walk_from(first, folded.arcs));
  }
  folded.objective += least * terms_.fleet_size;
  for (int first = 0; first < depot_; ++first) folded.arcs(depot_, first) -= least;
  const bool stalled = least >= -noise || std::ranges::equal(program_.duals(), last_duals_);
  last_duals_.assign(program_.duals().begin(), program_.duals().end());
  if (folded.objective > best_.objective) best_ = std::move(folded);
  return !stalled;
}

/// Grows a set from each customer, always by the one that the flow ties to it most.
bool RouteDuals::separate() {
  Grid<double> flow(depot_ + 1, depot_ + 1);
  program_.for_each_used([&](const MasterProgram::Column& column, double value) {
    for (std::size_t place = 1; place < column.route.size(); ++place) {
      flow(column.route[place - 1], column.route[place]) += value;
      flow(column.route[place], column.route[place - 1]) += value;
    }
  });
  std::vector<Numbers> amounts_of(depot_);
  for (int customer = 0; customer < depot_; ++customer)
    amounts_of[customer] = terms_.amounts_of(customer);
  std::vector<std::pair<double, Cut>> violated;
  for (int seed = 0; seed < depot_; ++seed) {
    Cut cut{std::vector<char>(depot_ + 1), 0, 0};
    std::vector<double> tie(depot_);
    Numbers amounts(amounts_of[seed].size());
    double entries = 0;
    for (int added = seed, size = 0; size < depot_; ++size) {
      cut.members[added] = 1;
      entries += 1 - tie[added];
      std::transform(amounts.begin(), amounts.end(), amounts_of[added].begin(), amounts.begin(),
                     std::plus());
      cut.vehicles = terms_.vehicles_for(amounts);
      if (cut.vehicles - entries > 0.02) violated.emplace_back(entries - cut.vehicles, cut);
      for (int other = 0; other < depot_; ++other)
        tie[other] = cut.members[other] != 0 ? -1 : tie[other] + flow(added, other);
      added = static_cast<int>(std::max_element(tie.begin(), tie.end()) - tie.begin());
    }
  }
  std::stable_sort(violated.begin(), violated.end(),
                   [](const auto& a, const auto& b) { return a.first < b.first; });
  const std::size_t known = cuts_.size();
  for (auto& [excess, cut] : violated) {
    if (cuts_.size() == std::min<std::size_t>(known + kCutsInRound, kMostCuts)) break;
    // Cuts of one round that differ in a few customers say much the same.
    const auto resembles = [&, &members = cut.members](const Cut& other) {
      const int differences =
          std::inner_product(members.begin(), members.end(), other.members.begin(), 0, std::plus(),
                             std::not_equal_to());
      return differences <= (&other >= cuts_.data() + known ? 2 : 0);
    };
    if (std::any_of(cuts_.begin(), cuts_.end(), resembles)) continue;
    cut.row = program_.add_row(cut.vehicles - 1e-3, kPenalty,
                               [&added = cut](const MasterProgram::Column& column) {
                                 return entries_into(added, column.route);
                               });
    program_.add_column({0, {{cut.row, -1}}, {}});
    cuts_.push_back(cut);
  }
  return cuts_.size() > known;
}

Work RouteDuals::tighten(std::int64_t limit, Work effort, const Stop& stop) {
  Work work = 0;
  while (!converged_ && work < effort && bound() <= limit && !stop.requested()) {
    work += program_.optimise(stop) + walks_.fill_cost();
    converged_ = !price(stop) && !separate();
  }
  if (work > 0 && best_.walks != nullptr) walks_.fill(best_.arcs, stop);
  return work;
}

}  // namespace stagewise::detail
