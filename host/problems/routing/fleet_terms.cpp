#include "host/problems/routing/fleet_terms.hpp"

#include <fmt/format.h>

#include "host/support/errors.hpp"

namespace stagewise::detail {
namespace {

/// A bound on the pauses along one leg and at its end. After a rest the vehicle drives a full
/// stint, and so it does after a break, unless a rest follows.
long double longest_pauses(const FleetData::Hours& hours, std::int64_t leg) {
  constexpr int kMostStints = 100;
  const std::int64_t pause = hours.rest < kInfinity ? hours.rest : hours.short_break;
  if (pause == kInfinity) return 0;
  const std::int64_t stints =
      divide_up(leg, std::min({hours.driving, hours.working, hours.daily_driving, hours.shift}));
  if (stints > kMostStints)
    throw InputError(fmt::format(
        "the longest leg is over {} times a limit of the driving hours: are they in one unit?",
        kMostStints));
  return static_cast<long double>(pause) * static_cast<long double>(2 * stints + 3);
}

}  // namespace

std::int64_t room_of(const FleetData::Vehicle& vehicle, int dimension) {
  std::int64_t room = 0;
  for (const Numbers& capacity : vehicle.compartments) room += capacity[dimension];
  return room;
}

long double dearest_step_of(const FleetData& data) {
  const auto longest = static_cast<long double>(largest_of(data.cost.cells));
  long double dearest = 0;
  for (const FleetData::Vehicle& vehicle : data.vehicles)
    dearest = std::max(dearest, longest * vehicle.rate + vehicle.fixed_cost);
  for (const FleetData::Site& site : data.sites)
    dearest = std::max<long double>(dearest, site.prize);
  return dearest;
}

FleetTerms::FleetTerms(FleetData data)
    : FleetData(std::move(data)), delivered_at(customers, -1), largest_room(dimensions()) {
  using namespace feature;
  measure();
  features = features_of(*this, horizon);
  timed =
      makespan || features.has(kTimeWindows) || features.has(kLinks) || features.has(kDrivingHours);
  settle_sites();
  settle_vehicles();
}

void FleetTerms::measure() {
  const auto count = static_cast<long double>(sites.size());
  longest_leg = std::max(largest_of(time.cells), largest_of(layers.cells));
  long double span = 2 * count * (longest_leg + longest_pauses(hours, longest_leg));
  long double load = 0;
  std::int64_t last_opening = 0;
  for (const Site& site : sites) {
    span += static_cast<long double>(site.service);
    last_opening = std::max({last_opening, site.earliest, site.release});
    load += absolute_sum(site.delivery) + absolute_sum(site.pickup);
  }
  for (const Link& link : links) span += static_cast<long double>(link.lag);
  span += count * std::ranges::max(vehicles, {}, &Vehicle::reload_time).reload_time;
  require_representable(4 * (span + static_cast<long double>(last_opening)), "a route's time");
  require_representable(4 * count * load, "the total load");
  require_representable(8 * count * dearest_step_of(*this), "the total cost");
  dearest_step = static_cast<std::int64_t>(dearest_step_of(*this));
  horizon = static_cast<std::int64_t>(span) + last_opening;
}

void FleetTerms::settle_sites() {
  // Where all loads are only collected, or only delivered, just their sum counts.
  for (int dimension = 0; dimension < dimensions(); ++dimension) {
    const bool collects = !redistributes && std::ranges::all_of(sites, [&](const Site& site) {
      return site.delivery[dimension] == 0 && site.pickup[dimension] >= 0;
    });
    for (Site& site : sites) {
      if (collects) std::swap(site.delivery[dimension], site.pickup[dimension]);
      has_pickups |= site.pickup[dimension] > 0;
    }
  }
  for (int index = 0; index < size_of(sites); ++index) {
    Site& site = sites[index];
    site.earliest = std::max(site.earliest, site.release);
    site.latest = std::min(site.latest, horizon);
    if (site.picked_up_at < 0) continue;
    delivered_at[site.picked_up_at] = index;
    ++pairs;
  }
  for (const Link& link : links) {
    Site& before = sites[link.before];
    Site& after = sites[link.after];
    const std::int64_t gap = before.service + link.lag;
    after.earliest = std::clamp(before.earliest + gap, after.earliest, horizon);
    before.latest = std::min(before.latest, std::max<std::int64_t>(after.latest - gap, 0));
  }
}

void FleetTerms::settle_vehicles() {
  Numbers total(dimensions());
  for (const Site& site : sites) {
    for (int dimension = 0; dimension < dimensions(); ++dimension)
      total[dimension] +=
          site.delivery[dimension] + std::max<std::int64_t>(site.pickup[dimension], 0);
  }
  if (shares_room) total.assign(total.size(), sum_of(total));
  usable = Grid<std::uint8_t>(size_of(vehicles), customers);
  for (int type = 0; type < size_of(vehicles); ++type) {
    Vehicle& vehicle = vehicles[type];
    vehicle.count = std::min(vehicle.count, customers);
    vehicle.trips = std::min(vehicle.trips, customers);
    fleet_size = std::min(customers, fleet_size + vehicle.count);
    most_trips = std::min(customers, most_trips + vehicle.count * vehicle.trips);
    most_compartments = std::max(most_compartments, size_of(vehicle.compartments));
    for (int customer = 0; customer < customers; ++customer) {
      const Sequence& own = sites[customer].compartments;
      if (vehicle.allowed.empty() || vehicle.allowed[customer] != 0)
        usable(type, customer) =
            low_bits(size_of(vehicle.compartments)) & (own.empty() ? ~0 : own[type]);
    }
    for (int dimension = 0; dimension < dimensions(); ++dimension) {
      for (Numbers& capacity : vehicle.compartments)
        capacity[dimension] = std::min(capacity[shares_room ? 0 : dimension], total[dimension]);
      largest_room[dimension] = std::max(largest_room[dimension], room_of(vehicle, dimension));
    }
  }
}

std::int64_t FleetTerms::joint_prize(int customer) const {
  const int partner = partner_of(customer);
  return sites[customer].prize + (partner >= 0 && is_optional(customer) ? sites[partner].prize : 0);
}

Numbers FleetTerms::amounts_of(int customer) const {
  const Site& site = sites[customer];
  Numbers amounts = site.delivery;
  for (const std::int64_t amount : site.pickup)
    amounts.push_back(partner_of(customer) >= 0 ? 0 : amount);
  if (redistributes) std::ranges::fill(amounts, 0);
  return amounts;
}

// Under redistribution, each entry into a set changes its balance by at most one load. Optional
// customers could offset that balance.
Numbers FleetTerms::needs_of(int customer) const {
  Numbers needs = amounts_of(customer);
  for (int kind = 0; redistributes && !features.has(feature::kPrizes) && kind < dimensions();
       ++kind) {
    needs[kind] = sites[customer].delivery[kind] - sites[customer].pickup[kind];
    needs[dimensions() + kind] = -needs[kind];
  }
  needs.insert(needs.begin(), 1);
  if (is_optional(customer)) std::ranges::fill(needs, 0);
  return needs;
}

int FleetTerms::vehicles_for(const Numbers& needs) const {
  std::int64_t needed = needs[0] > 0 ? 1 : 0;
  for (int index = 1; index < size_of(needs); ++index) {
    const std::int64_t room = largest_room[(index - 1) % dimensions()];
    needed = std::max(needed, divide_up(needs[index], std::max<std::int64_t>(room, 1)));
  }
  return static_cast<int>(std::min<std::int64_t>(needed, customers + 1));
}

std::pair<Numbers, std::int64_t> FleetTerms::tightest_load() const {
  Matrix amounts(2 * dimensions(), customers);
  for (int customer = 0; customer < customers; ++customer) {
    const Numbers own = amounts_of(customer);
    for (int kind = 0; kind < amounts.rows; ++kind) amounts(kind, customer) = own[kind];
  }
  std::pair<Numbers, std::int64_t> tightest{Numbers(customers), 0};
  long double most = 0;
  for (int kind = 0; kind < amounts.rows; ++kind) {
    const Numbers load(&amounts(kind, 0), &amounts(kind, 0) + customers);
    const std::int64_t room = largest_room[kind % dimensions()];
    const long double needed =
        absolute_sum(load) / static_cast<long double>(std::max<std::int64_t>(room, 1));
    if (needed <= most) continue;
    most = needed;
    const Units unit = common_unit(load);
    tightest = {unit.down(load), unit.down(room)};
  }
  return tightest;
}

// Compares the customers that could be served within a window with those that fill a vehicle.
bool FleetTerms::has_narrow_windows() const {
  constexpr long double kPreferenceForTime = 2;
  std::int64_t last_return = 0;
  for (const Vehicle& vehicle : vehicles)
    last_return = std::max(last_return, vehicle.end < 0 ? horizon : sites[vehicle.end].latest);
  long double widths = 0;
  long double steps = 0;
  for (int node = 0; node < customers; ++node) {
    std::int64_t nearest = kInfinity;
    for (int next = 0; next < size_of(sites); ++next)
      nearest = std::min(nearest, next == node ? kInfinity : time(node, next));
    widths +=
        static_cast<long double>(std::min(sites[node].latest, last_return) - sites[node].earliest);
    steps += static_cast<long double>(sites[node].service + nearest);
  }
  const auto [load, room] = tightest_load();
  const long double on_route = customers * (sum_of(load) > room ? room / absolute_sum(load) : 1);
  return timed && widths < 0.9L * customers * static_cast<long double>(last_return) &&
         widths <= kPreferenceForTime * on_route * steps;
}

}  // namespace stagewise::detail
