#include "host/problems/routing/formulations/pricing.hpp"

#include <fmt/format.h>

#include <set>

#include "host/problems/routing/formulations/giant_tour_formulation.hpp"
#include "host/problems/routing/pause_plan.hpp"
#include "host/problems/routing/route_checker.hpp"
#include "host/search/search.hpp"

namespace stagewise::detail {
namespace {

constexpr std::size_t kFirstBeamWidth = 256;

/// Drops routes that differ from an earlier one in their compartments or their breaks alone.
std::vector<Found> distinct_routes(const std::vector<Found>& found) {
  std::set<std::pair<std::vector<Sequence>, Sequence>> seen;
  std::vector<Found> distinct;
  for (const Found& route : found) {
    if (seen.emplace(route.solution.routes, route.solution.vehicles).second)
      distinct.push_back(route);
  }
  return distinct;
}

PricedRoutes search_routes(const Formulation& formulation, const SearchRules& rules,
                           std::int64_t limit, std::size_t count, Hardware& hardware) {
  for (std::size_t keep = count;;) {
    const auto search = run_search(hardware, formulation, {rules, {.limit = limit, .keep = keep}});
    PricedRoutes priced{distinct_routes(search->pool.best), search->bound() > search->pool.limit};
    if (priced.routes.size() < count && search->pool.best.size() == keep && search->finished()) {
      keep *= 2;
    } else if (search->has_failed() && hardware.settings().engine == EngineChoice::kCuda) {
      throw DeviceFault(hardware.gpu_fault());
    } else {
      priced.routes.resize(std::min(count, priced.routes.size()));
      return priced;
    }
  }
}

}  // namespace

PricedRoutes price_routes(const FleetData& data, const Numbers& duals, std::size_t count,
                          const Settings& settings) {
  if (size_of(duals) != data.customers)
    throw InputError(fmt::format("pricing needs one dual for each of the {} customers, not {}",
                                 data.customers, duals.size()));
  if (count < 1) throw InputError("pricing needs at least one route to return");
  const FleetTerms terms(data);
  terms.features.require_within(kRulesOfOneRoute, "pricing");
  if (!giant_tour_obstacle(terms, Mode::kBounded).empty())
    throw InputError(fmt::format("pricing is limited to {} customers and 65,535 moves", kMaxItems));
  ReducedCosts reduced{nullptr, merged_costs(terms), 0, 0};
  auto largest = static_cast<long double>(terms.dearest_step);
  for (int to = 0; to < data.customers; ++to) {
    largest = std::max(largest, std::abs(static_cast<long double>(duals[to])));
    for (int from = 0; from <= data.customers; ++from) reduced.arcs(from, to) -= duals[to];
  }
  require_representable(8 * largest * (data.customers + 1), "a reduced cost");
  // A walk ends with its trip, and under these duals a later trip may gain more.
  std::optional<MergedWalks> walks =
      terms.features.has(feature::kTrips) ? std::nullopt : merged_walks(terms);
  if (walks && 2 * largest * static_cast<long double>(walks->table.longest_walk()) <
                   static_cast<long double>(kLargestValue)) {
    walks->table.fill(reduced.arcs, {});
    reduced.walks = &*walks;
  }

  // Dominance keeps the best route and may lose the second best. So the exact list of several is
  // found without it, under the limit that a beam's list gives.
  Hardware hardware(settings);
  Formulation formulation = single_routes(terms, reduced);
  const bool users_beam = settings.beam > 0 || settings.expansions > 0;
  PricedRoutes priced = search_routes(
      formulation, {users_beam ? settings.beam : kFirstBeamWidth + count, settings.expansions}, -1,
      count, hardware);
  priced.exact = priced.exact && (count == 1 || priced.routes.empty());
  if (!users_beam && !priced.exact) {
    formulation.filter = count == 1;
    PricedRoutes exact = search_routes(
        formulation, {}, priced.routes.size() == count ? priced.routes.back().value : -1, count,
        hardware);
    if (exact.exact) priced = std::move(exact);
  }
  for (const Found& found : priced.routes) {
    std::int64_t value = check_some_routes(data, found.solution, pause_advice(terms)).value;
    for (const int customer : found.solution.routes[0]) value -= customer < 0 ? 0 : duals[customer];
    if (value != found.value) throw std::logic_error("the checker found another reduced cost");
  }
  return priced;
}

}  // namespace stagewise::detail
