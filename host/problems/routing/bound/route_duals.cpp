#include "host/problems/routing/bound/route_duals.hpp"

#include <cmath>

#include "host/methods/multipliers.hpp"

namespace stagewise::detail {
namespace {

/// What leaving a row unmet costs, as a multiple of the dearest arc.
constexpr int kPenalty = 8;
constexpr int kMostCuts = 250;
constexpr std::size_t kCutsInRound = 15;

double entries_into(const CapacityCut& cut, const Sequence& route) {
  double entries = 0;
  for (std::size_t place = 0; place < route.size(); ++place) {
    if (cut.members[route[place]] != 0 && (place == 0 || cut.members[route[place - 1]] == 0))
      ++entries;
  }
  return entries;
}

/// The dearest of the arcs that bear no vehicle's cost.
double scale_of(const Matrix& costs) {
  const auto among_customers = std::span(costs.cells).first(costs.offset(costs.rows - 1));
  return static_cast<double>(std::ranges::max(among_customers) + 1);
}

}  // namespace

RouteDuals::RouteDuals(const FleetTerms& terms, MergedWalks walks, int trips,
                       const std::vector<Sequence>& routes)
    : terms_(terms),
      depot_(terms.customers),
      trips_(trips),
      walks_(std::move(walks)),
      costs_(merged_costs(terms)),
      scale_(scale_of(costs_)),
      penalty_(kPenalty * static_cast<double>(largest_of(costs_.cells) + 1) / scale_) {
  const auto nothing = [](const Sequence&) { return 0.0; };
  for (int customer = 0; customer < depot_; ++customer) {
    const double prize = static_cast<double>(terms.sites[customer].prize) / scale_;
    program_.add_row(1, terms.is_optional(customer) ? std::min(prize, penalty_) : penalty_,
                     nothing);
  }
  fleet_row_ = program_.add_row(trips, 0, nothing);
  const Matrix& steps = walks_.table.graph().step;
  for (int customer = 0; customer < depot_; ++customer) {
    if (steps(depot_, customer) >= 0 && steps(customer, depot_) >= 0) add_route({customer});
  }
  for (const Sequence& route : routes) add_route(route);
  const std::int64_t dearest =
      std::max(largest_of(costs_.cells), terms.makespan ? terms.horizon : terms.dearest_step);
  best_.unit_bits = finer_unit_bits(dearest + 1, std::int64_t{2} * kPenalty * (kMostCuts + 3) *
                                                     walks_.table.longest_walk() * (depot_ + 1));
  best_.objective = -1;
}

void RouteDuals::add_route(const Sequence& route) {
  double cost = static_cast<double>(costs_(route.back(), depot_)) / scale_;
  LinearProgram::Entries column{{fleet_row_, 1}};
  for (int from = depot_; const int to : route) {
    cost += static_cast<double>(costs_(std::exchange(from, to), to)) / scale_;
    column.emplace_back(to, 1);
  }
  for (const Cut& cut : cuts_) {
    if (const double entries = entries_into(cut, route); entries > 0)
      column.emplace_back(cut.row, entries);
  }
  program_.add_column(cost, std::move(column), route);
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
    std::int64_t price = dual(customer, -penalty_, penalty_);
    if (terms_.is_optional(customer))
      price = std::min(price, to_fine(terms_.sites[customer].prize, folded.unit_bits));
    folded.visits.push_back(price);
    folded.objective += price;
    for (int from = 0; from <= depot_; ++from) folded.arcs(from, customer) -= price;
  }
  charge(dual(fleet_row_, -penalty_ * depot_, 0), trips_,
         [&](int from, int) { return from == depot_; });
  for (const Cut& cut : cuts_) {
    charge(dual(cut.row, 0, penalty_), cut.vehicles,
           [&](int from, int to) { return cut.members[to] != 0 && cut.members[from] == 0; });
  }
  return folded;
}

/// Adds the walks of negative reduced cost, and says whether there were any.
bool RouteDuals::price(const Stop& stop) {
  ReducedCosts folded = fold_duals();
  WalkTable& table = walks_.table;
  table.fill(folded.arcs, stop);
  if (stop.requested()) return true;
  // Rounding the duals alone can make a walk look this much cheaper.
  const auto noise = static_cast<std::int64_t>(4 + std::ldexp(scale_, folded.unit_bits) * 1e-5);
  std::int64_t least = 0;
  for (int first = 0; first < depot_; ++first) {
    const std::int64_t value = table.value_from(first, folded.arcs);
    least = std::min(least, value);
    if (value < -noise) add_route(table.walk_from(first, folded.arcs));
  }
  folded.objective += least * trips_;
  for (int first = 0; first < depot_; ++first) folded.arcs(depot_, first) -= least;
  const bool stalled = least >= -noise || std::ranges::equal(program_.duals(), last_duals_);
  last_duals_.assign(program_.duals().begin(), program_.duals().end());
  if (folded.objective > best_.objective) best_ = std::move(folded);
  return !stalled;
}

void RouteDuals::add_cut(const CapacityCut& cut) {
  const int row = program_.add_row(cut.vehicles - 1e-3, penalty_,
                                   [&](const Sequence& route) { return entries_into(cut, route); });
  program_.add_column(0, {{row, -1}});
  cuts_.push_back({cut, row});
}

/// Grows a set from each customer, always by the one that the flow ties to it most.
bool RouteDuals::separate() {
  Grid<double> flow(depot_ + 1, depot_ + 1);
  std::vector<double> visits(depot_);
  program_.for_each_used([&](const Sequence& route, double value) {
    for (const int customer : route) visits[customer] += value;
    for (std::size_t place = 1; place < route.size(); ++place) {
      flow(route[place - 1], route[place]) += value;
      flow(route[place], route[place - 1]) += value;
    }
  });
  std::vector<Numbers> needs_of(depot_);
  for (int customer = 0; customer < depot_; ++customer)
    needs_of[customer] = terms_.needs_of(customer);
  std::vector<std::pair<double, CapacityCut>> violated;
  for (int seed = 0; seed < depot_; ++seed) {
    CapacityCut cut{std::vector<char>(depot_ + 1), 0};
    std::vector<double> tie(depot_);
    Numbers needs(needs_of[seed].size());
    double entries = 0;
    for (int added = seed, size = 0; size < depot_; ++size) {
      cut.members[added] = 1;
      entries += (terms_.is_optional(added) ? visits[added] : 1) - tie[added];
      std::ranges::transform(needs, needs_of[added], needs.begin(), std::plus());
      cut.vehicles = terms_.vehicles_for(needs);
      if (cut.vehicles - entries > 0.02) violated.emplace_back(entries - cut.vehicles, cut);
      for (int other = 0; other < depot_; ++other)
        tie[other] = cut.members[other] != 0 ? -1 : tie[other] + flow(added, other);
      added = static_cast<int>(std::ranges::max_element(tie) - tie.begin());
    }
  }
  std::ranges::stable_sort(violated, {}, [](const auto& entry) { return entry.first; });
  const std::size_t known = cuts_.size();
  for (const auto& [excess, cut] : violated) {
    if (cuts_.size() >= std::min<std::size_t>(known + kCutsInRound, kMostCuts)) break;
    // Cuts of one round that differ in a few customers say much the same.
    const auto resembles = [&, &members = cut.members](const Cut& other) {
      const int differences =
          std::inner_product(members.begin(), members.end(), other.members.begin(), 0, std::plus(),
                             std::not_equal_to());
      return differences <= (&other >= cuts_.data() + known ? 2 : 0);
    };
    if (std::ranges::none_of(cuts_, resembles)) add_cut(cut);
  }
  return cuts_.size() > known;
}

std::vector<Sequence> RouteDuals::used_routes() const {
  std::vector<Sequence> routes;
  program_.for_each_used([&](const Sequence& route, double value) {
    if (value > 1e-3) routes.push_back(route);
  });
  return routes;
}

bool RouteDuals::forbid_cycles() {
  if (!walks_.table.forbid_cycles(used_routes())) return false;
  program_.drop_routes([&](const Sequence& route) { return !walks_.table.admits(route); });
  return true;
}

Work RouteDuals::tighten(std::int64_t limit, Work budget, Work most_fill, const Stop& stop) {
  Work work = 0;
  while (work < budget && bound() <= limit && !stop.requested()) {
    if (converged_ && (walks_.table.fill_cost() >= most_fill || !forbid_cycles())) break;
    work += program_.optimise(stop) + walks_.table.fill_cost();
    converged_ = !price(stop) && !separate();
  }
  if (work > 0 && best_.walks != nullptr) walks_.table.fill(best_.arcs, stop);
  return work;
}

Work RouteDuals::round_up_fleet(std::int64_t known, Work budget, const Stop& stop) {
  if (!converged_ || size_of(cuts_) > kMostCuts) return 0;
  double routes = 0;
  program_.for_each_used([&](const Sequence&, double value) { routes += value; });
  const auto fewer = static_cast<int>(routes);
  if (routes - fewer < 0.01 || routes - fewer > 0.99 || std::exchange(tried_fleet_, fewer) == fewer)
    return 0;
  RouteDuals smaller(terms_, walks_, fewer, used_routes());
  const Work work = smaller.tighten(known, budget, 0, stop);
  if (smaller.bound() <= known) return work;
  std::vector<char> all(depot_ + 1, 1);
  all.back() = 0;
  add_cut({all, fewer + 1});
  converged_ = false;
  return work;
}

std::vector<CapacityCut> RouteDuals::active_cuts() const {
  std::vector<CapacityCut> active;
  for (const Cut& cut : cuts_) {
    if (cut.row < size_of(last_duals_) && last_duals_[cut.row] > 1e-6)
      active.push_back({cut.members, cut.vehicles});
  }
  return active;
}

}  // namespace stagewise::detail
