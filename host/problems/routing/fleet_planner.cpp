#include "host/problems/routing/fleet_planner.hpp"

#include "host/methods/shortest_paths.hpp"

namespace stagewise::detail {
namespace {

/// What the costs and times of a search and of a beam hold for each arc.
constexpr std::size_t kBytesForArc = 80;
/// The walks' neighbourhoods grow while the solve so far would pay for this many fillings.
constexpr Work kFillsInBudget = 100;

/// Each customer is entered once or left out; for the makespan, each is served no sooner than its
/// window opens.
std::int64_t simple_bound(const FleetTerms& terms) {
  const std::int64_t rate = std::ranges::min(terms.vehicles, {}, &FleetData::Vehicle::rate).rate;
  Numbers entering(terms.customers, kInfinity);
  for (int from = 0; from < size_of(terms.sites); ++from) {
    for (int to = 0; to < terms.customers; ++to)
      entering[to] = std::min(entering[to], from == to ? kInfinity : rate * terms.cost(from, to));
  }
  std::int64_t bound = 0;
  for (int to = 0; to < terms.customers; ++to) {
    const FleetData::Site& site = terms.sites[to];
    const std::int64_t cheapest =
        std::min(entering[to], terms.is_optional(to) ? site.prize : kInfinity);
    bound = terms.makespan ? std::max(bound, site.earliest + site.service) : bound + cheapest;
  }
  return bound;
}

std::vector<Sequence> trips_of(const Solution& solution) {
  std::vector<Sequence> trips;
  for (const Sequence& route : solution.routes) {
    trips.emplace_back();
    for (const int stop : route) stop < 0 ? trips.push_back({}) : trips.back().push_back(stop);
  }
  std::erase(trips, Sequence{});
  return trips;
}

}  // namespace

Plan FleetPlanner::plan(const Request& request) {
  Plan plan{.obstacle = giant_tour_obstacle(terms_, request.mode)};
  plan.add_root_bound(simple_bound(terms_));
  if (!add_tables(plan, kBytesForArc * terms_.cost.cells.size(), request)) return plan;
  if (terms_.timed && terms_.shortest_time.rows == 0)
    terms_.shortest_time = shortest_paths(terms_.time, request.host.stop);
  if (request.mode == Mode::kPlain) return {{giant_tour(terms_, {}, request.mode)}};
  price(request, plan);
  if (plan.bound > request.limit || request.host.stop.requested()) return plan;
  const bool lists = duals_ && request.mode == Mode::kBounded &&
                     terms_.features.within(kRulesOfOneRoute) &&
                     !request.required.starts_with(kGiantTourName);
  if (!lists || !pool_.plan(request, *duals_, plan))
    plan.formulations = {
        giant_tour(terms_, duals_ ? duals_->best() : ReducedCosts{}, request.mode)};
  return plan;
}

// For the makespan, walks may end with the known solution, as no later one matters.
void FleetPlanner::start_duals(const Request& request, const Plan& plan) {
  const std::size_t nodes = terms_.customers + 1;
  if (terms_.customers > kMostPricedCustomers ||
      (terms_.makespan && terms_.horizon > kLargestValue / terms_.fleet_size) ||
      !fits_beside_search(plan.bytes + WalkTable::bytes_for(nodes, nodes * nodes),
                          request.host.memory.limit()))
    return;
  const Found* const known = request.incumbent;
  if (auto walks =
          merged_walks(terms_, terms_.makespan && known != nullptr ? known->value : kInfinity))
    duals_.emplace(terms_, std::move(*walks), terms_.most_trips,
                   known != nullptr ? trips_of(known->solution) : std::vector<Sequence>{});
}

void FleetPlanner::price(const Request& request, Plan& plan) {
  if (!std::exchange(priced_, true)) start_duals(request, plan);
  if (!duals_) {
    plan.weakened.push_back({"route-duals", Weakening::kReplaced});
    return;
  }
  const int sharers = terms_.makespan ? terms_.fleet_size : 1;
  const std::int64_t known = request.incumbent != nullptr ? request.incumbent->value : 0;
  const std::int64_t top = std::max(request.limit, known - 1) * sharers;
  const Work budget = 4 * request.budget + 1000 * kMillionUnits;
  const Stop& stop = request.host.stop;
  const bool vehicles_cost = std::ranges::all_of(terms_.vehicles, &FleetData::Vehicle::fixed_cost);
  while (!pool_.is_busy()) {
    plan.work += duals_->tighten(top, budget - plan.work, request.budget / kFillsInBudget, stop);
    if (!vehicles_cost || request.incumbent == nullptr || duals_->bound() > top) break;
    const Work work = duals_->round_up_fleet(known, budget, stop);
    if (work == 0) break;
    plan.work += work;
  }
  plan.add_root_bound(divide_up(duals_->bound(), sharers));
  plan.bytes += duals_->bytes();
  if (duals_->is_rounded()) plan.weakened.push_back({"route-duals", Weakening::kRounded});
}

}  // namespace stagewise::detail
