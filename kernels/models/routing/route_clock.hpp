// The time along a route. It is a resource: a vehicle that is earlier can wait.
//
// With `kRich`, at most one of the periods, the delays and the driving hours applies too.
#pragma once

#include "kernels/models/routing/driving_hours.hpp"
#include "kernels/models/routing/periods.hpp"
#include "kernels/models/routing/route_delays.hpp"
#include "kernels/models/routing/vehicle_type.hpp"

namespace stagewise::detail {

template <class Value, bool kRich>
struct RouteClock {
  using Type = VehicleType<Value>;

  int at = -1;
  int sites = 0;
  bool makespan = false;  ///< The first cell holds when the last route ends.
  /// `time` has a matrix for each period and each speed of vehicle.
  Table<Value> time, earliest, latest, service;
  Periods<Value> periods;
  RouteDelays<Value> delays;
  DrivingHours<Value> hours;

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    visit(time, earliest, latest, service);
    if constexpr (kRich) visit(periods.ends, delays.release, delays.first_end, delays.ends);
  }

  STAGEWISE_HD bool applies() const { return at >= 0; }
  STAGEWISE_HD bool has_hours() const { return kRich && hours.applies(); }
  STAGEWISE_HD bool has_delays() const { return kRich && delays.applies(); }
  STAGEWISE_HD const Value* times_of(const Type& type, int from, int to) const {
    return &time[((kRich ? type.first_layer * sites : 0) + from) * sites + to];
  }

  template <class State>
  STAGEWISE_HD void open(const State& state, const Type& type) const {
    state[at] = earliest[type.start];
    if (has_hours()) hours.write(hours.rested_at(state[at]), state, at);
    if (has_delays()) delays.start_trip(state);
  }

  template <class State, class Served>
  STAGEWISE_HD bool serve(const State& state, const Served& served, const Type& type, int from,
                          int customer, PauseChoices& choices) const {
    if (!drive(state, type, from, customer, choices) ||
        (has_delays() && !delays.arrive(state, served, customer)) ||
        !stay(state, customer, service[customer], choices))
      return false;
    if (makespan) state[0] = std::max(state[0], state[at]);
    return !has_delays() || delays.leave(state, served, customer);
  }

  template <class State>
  STAGEWISE_HD bool reload(const State& state, const Type& type, int from, int depot,
                           PauseChoices& choices) const {
    if (!drive(state, type, from, depot, choices)) return false;
    if (has_delays()) delays.start_trip(state);
    return stay(state, depot, type.reload_time, choices);
  }

  /// Leaves no trace of the route but when it ended.
  template <class State>
  STAGEWISE_HD bool close(const State& state, const Type& type, int last) const {
    if (type.end >= 0) {
      PauseChoices none;
      if (has_hours()) {
        state[at] = soonest_arrival(hours.read(state, at), *times_of(type, last, type.end));
      } else {
        drive(state, type, last, type.end, none);
      }
      if (state[at] > latest[type.end]) return false;
      if (has_delays()) delays.keep_deadline(state, latest[type.end]);
    }
    if (makespan) state[0] = std::max(state[0], state[at]);
    state[at] = 0;
    if (has_hours()) hours.write({}, state, at);
    if (has_delays()) delays.end_route(state);
    return true;
  }

 private:
  STAGEWISE_HD Value soonest_arrival(const Duty<Value>& before, Value length) const {
    Value soonest = kLargest<Value>;
    for_each_choice([&](PauseChoices& choices) {
      Duty<Value> duty = before;
      if (hours.drive(duty, length, choices)) soonest = std::min(soonest, duty.time);
    });
    return soonest;
  }

  template <class State>
  STAGEWISE_HD bool drive(const State& state, const Type& type, int from, int to,
                          PauseChoices& choices) const {
    const Value* const length = times_of(type, from, to);
    if (has_hours()) {
      Duty<Value> duty = hours.read(state, at);
      const bool arrives = hours.drive(duty, *length, choices);
      hours.write(duty, state, at);
      return arrives;
    }
    state[at] = kRich ? periods.arrival(length, sites * sites, state[at]) : state[at] + *length;
    if (has_delays()) delays.pass(state, *length);
    return true;
  }

  template <class State>
  STAGEWISE_HD bool stay(const State& state, int site, Value length, PauseChoices& choices) const {
    if (has_hours()) {
      Duty<Value> duty = hours.read(state, at);
      const bool in_time = hours.serve(duty, earliest[site], latest[site], length, choices);
      hours.write(duty, state, at);
      return in_time;
    }
    const Value start = std::max(state[at], earliest[site]);
    state[at] = start + length;
    if (has_delays()) {
      delays.keep_deadline(state, latest[site]);
      delays.pass(state, length);
    }
    return start <= latest[site];
  }
};

}  // namespace stagewise::detail
