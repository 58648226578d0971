#include "host/problems/routing/load_check.hpp"

#include <fmt/format.h>

#include <span>

#include "host/support/errors.hpp"

namespace stagewise::detail {
namespace {

/// A depot, and the customers up to the next.
struct Trip {
  std::span<Itinerary::Visit> visits;
  const int* compartments;  ///< From its first customer on.
};

void check_compartments(const FleetData& data, int type, const Trip& trip) {
  const auto customers = trip.visits.subspan(1);
  for (int place = 0; place < size_of(customers); ++place) {
    const int customer = customers[place].site;
    const FleetData::Site& site = data.sites[customer];
    const int compartment = trip.compartments[place];
    if (compartment < 0 || compartment >= size_of(data.vehicles[type].compartments))
      throw InvalidSolution("uses a compartment that its vehicle lacks");
    if (!site.compartments.empty() && (site.compartments[type] >> compartment & 1) == 0)
      throw InvalidSolution(
          fmt::format("has the load of customer {} in compartment {}, which is not allowed",
                      customer + 1, compartment + 1));
    if (site.picked_up_at < 0) continue;
    const auto pickup = std::ranges::find(customers, site.picked_up_at, &Itinerary::Visit::site) -
                        customers.begin();
    if (pickup > place || trip.compartments[pickup] != compartment) {
      throw InvalidSolution(fmt::format("delivers to customer {} what it has not picked up at {}",
                                        customer + 1, site.picked_up_at + 1));
    }
  }
}

/// What a trip leaves with: all its deliveries, or with redistribution the least with which it
/// never runs out.
std::vector<Numbers> first_load(const FleetData& data, int type, const Trip& trip) {
  std::vector<Numbers> load(data.vehicles[type].compartments.size(), Numbers(data.dimensions()));
  for (int dimension = 0; dimension < data.dimensions(); ++dimension) {
    std::int64_t shortfall = 0;
    for (int place = 1; place < size_of(trip.visits); ++place) {
      const FleetData::Site& site = data.sites[trip.visits[place].site];
      std::int64_t& amount = load[trip.compartments[place - 1]][dimension];
      shortfall += site.delivery[dimension] - site.pickup[dimension];
      amount = data.redistributes ? std::max(amount, shortfall) : amount + site.delivery[dimension];
    }
  }
  return load;
}

void check_trip(const FleetData& data, int type, const Trip& trip) {
  check_compartments(data, type, trip);
  const std::vector<Numbers>& capacities = data.vehicles[type].compartments;
  std::vector<Numbers> load = first_load(data, type, trip);
  for (int place = 0; place < size_of(trip.visits); ++place) {
    Itinerary::Visit& visit = trip.visits[place];
    const FleetData::Site& site = data.sites[visit.site];
    for (int dimension = 0; dimension < data.dimensions(); ++dimension) {
      if (place > 0)
        load[trip.compartments[place - 1]][dimension] +=
            site.pickup[dimension] - site.delivery[dimension];
      for (int compartment = 0; compartment < size_of(load); ++compartment) {
        const std::int64_t amount = load[compartment][dimension];
        visit.load[dimension] += amount;
        if (data.shares_room ? sum_of(visit.load) > capacities[0][0]
                             : amount > capacities[compartment][dimension])
          throw InvalidSolution("is over its capacity");
      }
    }
  }
}

}  // namespace

void check_loads(const FleetData& data, int type, const Sequence& compartments,
                 std::vector<Itinerary::Visit>& visits, Numbers& drawn) {
  for (Itinerary::Visit& visit : visits) visit.load.assign(data.dimensions(), 0);
  for (int first = 0, end = 1; first < size_of(compartments); first = end++) {
    while (end < size_of(visits) && visits[end].site < data.customers) ++end;
    check_trip(data, type, {std::span(visits).subspan(first, end - first), &compartments[first]});
    std::ranges::transform(drawn, visits[first].load, drawn.begin(), std::plus());
  }
}

}  // namespace stagewise::detail
