// Gives each rule of kernels/models/routing/ its tables and its cells.
#pragma once

#include "host/problems/routing/fleet_terms.hpp"
#include "host/search/formulation.hpp"
#include "kernels/models/routing/cargo.hpp"
#include "kernels/models/routing/route_clock.hpp"

namespace stagewise::detail {

/// Hands out the cells of a label after the first, which is the objective.
struct CellCounter {
  int next = 1;

  int take(bool needed = true, int count = 1) {
    return needed ? std::exchange(next, next + count) : -1;
  }
};

/// `at` is the first of the hours' cells in a label.
inline DrivingHours<std::int64_t> driving_hours(const FleetTerms& terms, int at) {
  const auto& [driving, working, daily_driving, shift, short_break, rest] = terms.hours;
  const std::int64_t never = 2 * terms.horizon + 1;
  return {at,
          never,
          std::min(driving, never),
          std::min(working, never),
          std::min(daily_driving, never),
          std::min(shift, never),
          short_break < kInfinity ? short_break : -1,
          rest < kInfinity ? rest : -1};
}

/// The tables may point into the terms, which must outlive them.
template <class Value, bool kRich>
class RouteRules {
 public:
  RouteRules(const FleetTerms& terms, TableStore& tables, CellCounter& cells)
      : terms_(terms), tables_(tables), cells_(cells) {}

  /// `depots` are all at which any vehicle reloads.
  std::vector<VehicleType<Value>> types(Sequence& depots) const {
    std::vector<VehicleType<Value>> all;
    for (const FleetData::Vehicle& vehicle : terms_.vehicles) {
      Word reloads_at = 0;
      for (const int depot : vehicle.reloads_at) {
        const auto place = std::ranges::find(depots, depot) - depots.begin();
        if (place == size_of(depots)) depots.push_back(depot);
        reloads_at |= Word{1} << place;
      }
      all.push_back({vehicle.start, vehicle.end, vehicle.count, vehicle.trips, vehicle.first_layer,
                     reloads_at, saturate<Value>(terms_.dimensions() > 0 ? room_of(vehicle, 0) : 0),
                     saturate<Value>(vehicle.fixed_cost), saturate<Value>(vehicle.rate),
                     saturate<Value>(vehicle.reload_time)});
    }
    return all;
  }

  RouteClock<Value, kRich> clock() const {
    RouteClock<Value, kRich> clock;
    if (!terms_.timed) return clock;
    clock.at = cells_.take();
    clock.sites = size_of(terms_.sites);
    clock.makespan = terms_.makespan;
    const Numbers& times = (terms_.layers.rows > 0 ? terms_.layers : terms_.time).cells;
    if constexpr (std::is_same_v<Value, std::int64_t>) {
      clock.time = {times.data(), times.size()};
    } else {
      clock.time = tables_.keep_as<Value>(times);
    }
    clock.earliest = column(&FleetData::Site::earliest);
    clock.latest = column(&FleetData::Site::latest);
    clock.service = column(&FleetData::Site::service);
    if constexpr (kRich) {
      clock.periods.ends = tables_.keep(terms_.period_ends);
      clock.delays = delays(clock.at);
      if (terms_.features.has(feature::kDrivingHours))
        clock.hours = driving_hours(terms_, cells_.take(true, Duty<Value>::kCells));
    }
    return clock;
  }

  Cargo<Value, kRich> cargo() const {
    Numbers capacity;
    const int loads = terms_.most_compartments * terms_.dimensions();
    for (const FleetData::Vehicle& vehicle : terms_.vehicles) {
      const std::size_t end = capacity.size() + loads;
      for (const Numbers& compartment : vehicle.compartments)
        capacity.insert(capacity.end(), compartment.begin(), compartment.end());
      capacity.resize(end);
    }
    Cargo<Value, kRich> cargo{};
    if (terms_.redistributes) {
      cargo.goods = goods();
      cargo.goods.capacity = tables_.keep_as<Value>(capacity);
      return cargo;
    }
    cargo.loads = {cells_.take(true, loads),
                   cells_.take(terms_.has_pickups, loads),
                   cells_.next,
                   terms_.most_compartments,
                   terms_.dimensions(),
                   column(&FleetData::Site::delivery),
                   column(&FleetData::Site::pickup),
                   tables_.keep_as<Value>(capacity)};
    return cargo;
  }

 private:
  template <class Field>
  Table<Value> column(Field FleetData::Site::* field) const {
    Numbers all;
    for (const FleetData::Site& site : terms_.sites) {
      const Numbers part{site.*field};
      all.insert(all.end(), part.begin(), part.end());
    }
    return tables_.keep_as<Value>(all);
  }

  Redistribution<Value> goods() const {
    const int kinds = terms_.dimensions();
    Numbers surplus;
    for (const FleetData::Site& site : terms_.sites) {
      for (int kind = 0; kind < kinds; ++kind)
        surplus.push_back(site.pickup[kind] - site.delivery[kind]);
    }
    return {.on_board = cells_.take(true, kinds),
            .below_peak = cells_.take(true, terms_.shares_room ? 1 : kinds),
            .drawn = cells_.take(!terms_.stock.empty(), kinds),
            .kinds = kinds,
            .kinds_in_hold = terms_.shares_room ? kinds : 1,
            .surplus = tables_.keep_as<Value>(surplus),
            .capacity = {},
            .stock = tables_.keep_as<Value>(terms_.stock)};
  }

  RouteDelays<Value> delays(int clock) const {
    const int links = size_of(terms_.links);
    RouteDelays<Value> delays;
    delays.links = links;
    delays.causes = links + (terms_.features.has(feature::kGoodsReleases) ? 1 : 0);
    if (delays.causes == 0) return delays;
    delays.at = cells_.next;
    cells_.next = delays.row(delays.causes);
    delays.clock = clock;
    delays.makespan = terms_.makespan;
    delays.none = -terms_.horizon - 1;
    delays.release = column(&FleetData::Site::release);
    std::vector<typename RouteDelays<Value>::End> ends;
    Sequence first_end{0};
    for (int customer = 0; customer < terms_.customers; ++customer) {
      for (int index = 0; index < links; ++index) {
        const FleetData::Link& link = terms_.links[index];
        if (link.before == customer) ends.push_back({index, link.after, link.lag});
        if (link.after == customer) ends.push_back({index, link.before, -1});
      }
      first_end.push_back(size_of(ends));
    }
    delays.first_end = tables_.keep(first_end);
    delays.ends = tables_.keep(ends);
    return delays;
  }

  const FleetTerms& terms_;
  TableStore& tables_;
  CellCounter& cells_;
};

}  // namespace stagewise::detail
