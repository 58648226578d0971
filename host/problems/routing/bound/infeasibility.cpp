#include "host/problems/routing/bound/infeasibility.hpp"

#include <fmt/format.h>

#include "host/methods/shortest_paths.hpp"

namespace stagewise::detail {
namespace {

/// For each depot and site, a time from the one to the other, and back.
struct Ways {
  Matrix out;
  Matrix back;
};

/// The direct arcs or, if `quickest`, the shortest paths. After a stop the remaining times are
/// zero.
Ways ways_of(const FleetTerms& terms, bool quickest, const Stop& stop) {
  const int sites = size_of(terms.sites);
  Ways ways{{sites - terms.customers, sites}, {sites - terms.customers, sites}};
  for (int depot = terms.customers; terms.timed && depot < sites && !(quickest && stop.requested());
       ++depot) {
    const auto fill = [&](Matrix& times, const auto& time) {
      std::int64_t* const row = &times(depot - terms.customers, 0);
      for (int site = 0; site < sites; ++site) row[site] = time(depot, site);
      if (quickest) std::ranges::copy(shortest_paths_from(depot, sites, time).length, row);
    };
    fill(ways.out, [&](int from, int to) { return terms.time(from, to); });
    fill(ways.back, [&](int to, int from) { return terms.time(from, to); });
  }
  return ways;
}

bool holds_load(const FleetTerms& terms, const FleetData::Site& site, const Numbers& capacity) {
  for (int dimension = 0; dimension < terms.dimensions(); ++dimension) {
    const std::int64_t delivery = site.delivery[dimension];
    const std::int64_t pickup = site.pickup[dimension];
    if ((terms.redistributes ? std::abs(delivery - pickup) : std::max(delivery, pickup)) >
        capacity[dimension])
      return false;
  }
  return true;
}

/// How many of three tests a vehicle passes for a customer: being allowed, the load, the window.
int tests_passed(const FleetTerms& terms, int type, int customer, const Ways& ways) {
  const FleetData::Vehicle& vehicle = terms.vehicles[type];
  const FleetData::Site& site = terms.sites[customer];
  Word usable = terms.usable(type, customer);
  if (site.picked_up_at >= 0) usable &= terms.usable(type, site.picked_up_at);
  if (usable == 0) return 0;
  while (usable != 0 && !holds_load(terms, site, vehicle.compartments[lowest_bit(usable)]))
    usable &= usable - 1;
  if (usable == 0) return 1;
  const std::int64_t start = std::max(
      terms.sites[vehicle.start].earliest + ways.out(vehicle.start - terms.customers, customer),
      site.earliest);
  const bool returns = vehicle.end < 0 ||
                       start + site.service + ways.back(vehicle.end - terms.customers, customer) <=
                           terms.sites[vehicle.end].latest;
  return !terms.timed || (start <= site.latest && returns) ? 3 : 2;
}

}  // namespace

std::string why_no_routes(const FleetTerms& terms, const std::vector<std::string>& names,
                          const Stop& stop) {
  // The quickest ways take long to find, and matter only where the direct one is too slow.
  const Ways direct = ways_of(terms, false, stop);
  std::optional<Ways> quickest;
  Numbers total(terms.needs_of(0).size());
  for (int customer = 0; customer < terms.customers; ++customer) {
    if (terms.is_optional(customer)) continue;
    const auto most_passed = [&](const Ways& ways) {
      int most = 0;
      for (int type = 0; type < size_of(terms.vehicles); ++type)
        most = std::max(most, tests_passed(terms, type, customer, ways));
      return most;
    };
    int furthest = most_passed(direct);
    if (furthest == 2) {
      if (!quickest) quickest = ways_of(terms, true, stop);
      furthest = most_passed(*quickest);
    }
    constexpr std::array kCauses{"no vehicle is allowed to", "its load is above the capacity",
                                 "its time window cannot be met"};
    if (furthest < size_of(kCauses)) {
      return fmt::format("no vehicle can serve customer {}: {}", name_or_number(names, customer),
                         kCauses[furthest]);
    }
    std::ranges::transform(total, terms.needs_of(customer), total.begin(), std::plus());
  }
  const int needed = terms.vehicles_for(total);
  if (needed <= terms.most_trips) return {};
  return fmt::format("the loads need {} {}, but there are {}", needed,
                     terms.features.has(feature::kTrips) ? "trips" : "vehicles", terms.most_trips);
}

}  // namespace stagewise::detail
