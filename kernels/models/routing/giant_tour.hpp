// Vehicle routing as one giant tour (van Hoorn, chapter 4). A move serves one more customer: on the
// present trip, after reloading, or on a new route. Or it leaves out an optional one.
//
// Key: the customers settled, the present vehicle's type and where open paired loads ride, tagged
// with the last customer. Each rule keeps resources of its own, and its file says why less of them
// is better. The giant tour itself keeps the cost, the vehicles used of each type and the vehicle's
// trips.
//
// Routes are put in one order: each must hold the anchor, the first unsettled customer of a fixed
// list, and only the anchor may be left out. That the present route still owes its anchor only
// forbids closing it, so it is a resource too. Twins are settled in the order of that list: any
// solution can be renamed so, route by route.
//
// A rule that an instance lacks has no cells. Without `kRich`, the rarer ones have no code either.
#pragma once

#include "kernels/models/routing/cargo.hpp"
#include "kernels/models/routing/route_clock.hpp"
#include "kernels/models/routing/route_walks.hpp"

namespace stagewise::detail {

template <class V, bool kRich>
struct GiantTour {
  using Value = V;

  /// Marks a forbidden arc in `cost`.
  static constexpr Value kNoArc = kSmallest<Value>;

  struct Customer {
    int picked_up_at;  ///< Negative unless a paired load comes off here.
    int pair;          ///< The number of its pair, or negative.
    int follows;  ///< The customer's pickup, or a twin that is served before it; else negative.
    int partner;  ///< The other of its pair, or itself.
  };

  /// Where the giant tour's own resources and payload lie; negative for those that the instance
  /// does not need.
  struct Cells {
    int anchor, used, trips, resources, undelivered, open_pairs, first, count;
  };

  int customers;
  int sites;
  int types;
  int compartments;  ///< The most of any type.
  int pairs;
  int pause_codes;  ///< See `PauseChoices`.
  Cells at;
  bool makespan;
  bool one_route;      ///< Any set of customers, whose value is its reduced cost.
  bool one_direction;  ///< Meet a route that could be driven both ways in only one.
  Table<VehicleType<Value>> type;
  Table<Customer> customer;
  Table<int> anchors, reload_depots;
  /// For each type and customer, a bit for each compartment that may hold its load.
  Table<std::uint8_t> allowed;
  Table<Value> cost, shortest_time;
  Table<Value> prize;  ///< For each customer with its partner; negative if it is required.
  /// What must leave a depot for each customer. Empty if a vehicle's room does not limit its route.
  Table<Value> needed;
  RouteClock<Value, kRich> clock;
  Cargo<Value, kRich> cargo;
  RouteWalks<Value> walks;

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    visit(type, customer, anchors, allowed, cost, shortest_time, needed);
    if constexpr (kRich) visit(reload_depots, prize);
    clock.tables(visit);
    cargo.tables(visit);
    walks.tables(visit);
  }

  /// The ways are staying on the trip, reloading at each of `reload_depots`, and opening a route of
  /// each type. Moves that can give equal labels are offered in the order of their numbers.
  struct Move {
    int customer;
    int way;
    int compartment;
    int pauses = 0;
  };
  STAGEWISE_HD int first_opening() const {
    return 1 + (kRich ? static_cast<int>(reload_depots.size) : 0);
  }
  /// The type of the new vehicle, or negative.
  STAGEWISE_HD int opened_by(int way) const { return way - first_opening(); }
  STAGEWISE_HD bool opens(int way) const { return opened_by(way) >= 0; }
  STAGEWISE_HD int encode(Move move) const {
    const int choice = move.way * compartments + move.compartment;
    return (kRich ? choice * pause_codes + move.pauses : choice) * customers + move.customer;
  }
  STAGEWISE_HD Move decode(int move) const {
    const int choice = move / customers / (kRich ? pause_codes : 1);
    return {move % customers, choice / compartments, choice % compartments,
            kRich ? move / customers % pause_codes : 0};
  }
  STAGEWISE_HD int closing_move() const { return encode({0, first_opening() + types, 0}); }
  STAGEWISE_HD int leaving_move() const { return closing_move() + 1; }

  STAGEWISE_HD int type_bit(int kind) const { return customers + kind; }
  STAGEWISE_HD int ride_bit(int pair, int compartment) const {
    return type_bit(types > 1 ? types : 0) + pair * compartments + compartment;
  }

  Shape shape() const {
    return {.item_bits = ride_bit(compartments > 1 ? pairs : 0, 0),
            .tag_bits = bits_for(customers),
            .resources = at.resources,
            .payload = at.count - at.resources,
            .children = closing_move() + 1,
            .stages = customers + 1,
            .scratch = 2 * at.count};
  }

  template <class LabelView>
  void root(const LabelView& label) const {
    label.set_tag(customers);
    label[walks.owed] = walks.objective;
    for (std::size_t index = 0; index < needed.size; ++index)
      label[at.undelivered] += needed[index];
    if (clock.has_delays()) clock.delays.root(label.values);
  }

  template <class LabelView, class Out>
  STAGEWISE_HD void branch(const LabelView& label, Out& out) const {
    const auto base = out.scratch;
    const int kind = type_of(label);
    const int anchor = anchor_of(label);
    const bool on_route = label.tag() != customers;
    copy(label.values, base);
    STAGEWISE_NO_UNROLL
    for (int way = on_route ? 0 : first_opening(); opened_by(way) < types; ++way) {
      const int opened = opened_by(way);
      if (opened == 0 && on_route && !close_route(base, kind, label.tag())) return;
      if (opened == 0 && (one_route ? on_route : label.has(anchor))) {
        out.finish(closing_move(), one_route ? walks.settled(base) : base[0]);
        return;
      }
      if (opened >= 0 ? may_open(base, opened, anchor) : way == 0 || may_reload(base, kind, way))
        offer_customers(label, base, opened >= 0 ? opened : kind, way, anchor, out);
    }
    if (!kRich || one_route || prize[anchor] < 0) return;
    leave_out(base, anchor);
    out.child(leaving_move(), std::max<std::int64_t>(base[0], walks.settled(base)));
  }

  template <class LabelView>
  STAGEWISE_HD void apply(const LabelView& label, int code, int /*depth*/) const {
    const Move move = decode(code);
    const int previous = type_of(label);
    const int anchor = anchor_of(label);
    const bool leaves = kRich && code == leaving_move();
    if (leaves || opens(move.way)) {
      if (label.tag() != customers) close_route(label.values, previous, label.tag());
      if (types > 1) label.remove(type_bit(previous));
    }
    if (leaves) {
      leave_out(label.values, anchor);
      label.add(anchor);
      label.add(customer[anchor].partner);
      label.set_tag(customers);
      return;
    }
    PauseChoices choices{move.pauses};
    serve(label.values, label, opens(move.way) ? opened_by(move.way) : previous, move, anchor,
          choices);
    if (opens(move.way) && types > 1) label.add(type_bit(opened_by(move.way)));
    if (const Customer served = customer[move.customer]; served.pair >= 0 && compartments > 1) {
      if (served.picked_up_at < 0) {
        label.add(ride_bit(served.pair, move.compartment));
      } else {
        label.remove(ride_bit(served.pair, move.compartment));
      }
    }
    label.add(move.customer);
    label.set_tag(move.customer);
  }

  template <class LabelView>
  STAGEWISE_HD int type_of(const LabelView& label) const {
    int kind = 0;
    STAGEWISE_NO_UNROLL
    for (int other = 1; other < types; ++other) kind = label.has(type_bit(other)) ? other : kind;
    return kind;
  }

 private:
  /// The first unsettled customer of `anchors`, or the last of them once all are settled.
  template <class LabelView>
  STAGEWISE_HD int anchor_of(const LabelView& label) const {
    int rank = 0;
    while (!one_route && rank + 1 < customers && label.has(anchors[rank])) ++rank;
    return anchors[rank];
  }

  template <class From, class To>
  STAGEWISE_HD void copy(const From& from, const To& to) const {
    for (int cell = 0; cell < at.count; ++cell) to[cell] = from[cell];
  }

  template <class State>
  STAGEWISE_HD bool pay(const State& state, int kind, int from, int to) const {
    const Value length = cost[from * sites + to];
    if (length == kNoArc) return false;
    if (!makespan) state[0] += kRich ? length * type[kind].rate : length;
    return true;
  }

  template <class State>
  STAGEWISE_HD void leave_out(const State& state, int skipped) const {
    state[0] += prize[skipped];
    walks.leave_out(state, skipped);
    if (customer[skipped].pair >= 0) walks.leave_out(state, customer[skipped].partner);
  }

  /// Drives to the vehicle's end and empties it. False if the route may not end here.
  template <class State>
  STAGEWISE_HD bool close_route(const State& state, int kind, int last) const {
    const int end = type[kind].end;
    if (state[at.open_pairs] != 0 || (!one_route && state[at.anchor] != 0) ||
        (one_direction && state[at.first] > last) || (end >= 0 && !pay(state, kind, last, end)))
      return false;
    cargo.unload(state);
    walks.charge(state, last, customers);
    if (kRich && at.trips >= 0) state[at.trips] = 0;
    return !clock.applies() || clock.close(state, type[kind], last);
  }

  template <class State>
  STAGEWISE_HD void open_route(const State& state, int kind, int first) const {
    if (at.used >= 0) ++state[at.used + kind];
    if (kRich) state[0] += type[kind].fixed_cost;
    if (clock.applies()) clock.open(state, type[kind]);
    state[at.first] = first;
  }

  template <class State>
  STAGEWISE_HD bool reload(const State& state, int kind, int last, int depot,
                           PauseChoices& choices) const {
    if (at.trips >= 0 && type[kind].trips < customers) ++state[at.trips];
    cargo.unload(state);
    return pay(state, kind, last, depot) &&
           (!clock.applies() || clock.reload(state, type[kind], last, depot, choices));
  }

  /// Serves the move's customer. False if that breaks a rule.
  template <class State, class LabelView>
  STAGEWISE_HD bool serve(const State& state, const LabelView& label, int kind, Move move,
                          int anchor, PauseChoices& choices) const {
    const int next = move.customer;
    const Value before = clock.applies() && !opens(move.way) ? state[clock.at] : 0;
    int from = label.tag();
    if (opens(move.way)) {
      from = type[kind].start;
      open_route(state, kind, next);
    } else if (kRich && move.way > 0) {
      from = reload_depots[move.way - 1];
      if (!reload(state, kind, label.tag(), from, choices)) return false;
    }
    if (!pay(state, kind, from, next) || !cargo.serve(state, kind, next, move.compartment) ||
        (clock.applies() && !clock.serve(state, label, type[kind], from, next, choices)))
      return false;
    if (!one_route)
      state[at.anchor] = next != anchor && (opens(move.way) || state[at.anchor] != 0) ? 1 : 0;
    if (needed.size > 0) state[at.undelivered] -= needed[next];
    if (customer[next].pair >= 0) state[at.open_pairs] += customer[next].picked_up_at < 0 ? 1 : -1;
    const Value now = clock.applies() ? state[clock.at] : 0;
    return walks.follow(state, std::min(from, customers), next,
                        clock.applies() ? now - clock.service[next] : 0, now - before);
  }

  /// The anchor must still fit this route, and the deliveries that are left must fit the fleet.
  template <class State>
  STAGEWISE_HD bool can_be_completed(const State& state, int kind, int last, int anchor) const {
    if (one_route) return true;
    const bool owes_anchor = state[at.anchor] != 0;
    if (owes_anchor && shortest_time.size > 0 &&
        state[clock.at] + shortest_time[last * sites + anchor] > clock.latest[anchor])
      return false;
    if (needed.size == 0) return true;
    std::int64_t room = type[kind].room;
    STAGEWISE_NO_UNROLL
    for (int compartment = 0; compartment < compartments; ++compartment)
      room -= state[cargo.loads.peak + compartment * cargo.loads.dimensions];
    if (owes_anchor && needed[anchor] > room) return false;
    if (at.used < 0) return true;
    STAGEWISE_NO_UNROLL
    for (int other = 0; other < types; ++other)
      room += std::int64_t{type[other].count - state[at.used + other]} * type[other].room;
    return state[at.undelivered] <= room;
  }

  template <class State>
  STAGEWISE_HD bool may_open(const State& state, int kind, int anchor) const {
    return (at.used < 0 || state[at.used + kind] < type[kind].count) &&
           (one_route || allowed[kind * customers + anchor] != 0);
  }

  template <class State>
  STAGEWISE_HD bool may_reload(const State& state, int kind, int way) const {
    return (type[kind].reloads_at >> (way - 1) & 1) != 0 && state[at.open_pairs] == 0 &&
           (at.trips < 0 || state[at.trips] + 1 < type[kind].trips);
  }

  template <class LabelView, class State, class Out>
  STAGEWISE_HD void offer_customers(const LabelView& label, const State& base, int kind, int way,
                                    int anchor, Out& out) const {
    const int row = walks.arc(way > 0 ? customers : label.tag(), 0);
    const std::int64_t slack = walks.applies() ? walks.slack(base, out.limit) : 0;
    label.for_each_missing(customers, [&](int next) {
      if (walks.applies() && walks.least_through[row + next] > slack) return;
      const Customer wanted = customer[next];
      if (wanted.follows >= 0 && !label.has(wanted.follows)) return;
      for (Word rest = allowed[kind * customers + next]; rest != 0; rest &= rest - 1) {
        const int compartment = lowest_bit(rest);
        if (wanted.picked_up_at >= 0 && compartments > 1 &&
            !label.has(ride_bit(wanted.pair, compartment)))
          continue;
        const auto attempt = [&](PauseChoices& choices) {
          offer(label, base, kind, {next, way, compartment, choices.code}, anchor, choices, out);
        };
        if constexpr (kRich) {
          for_each_choice(attempt);
        } else {
          PauseChoices none;
          attempt(none);
        }
      }
    });
  }

  template <class LabelView, class State, class Out>
  STAGEWISE_HD void offer(const LabelView& label, const State& base, int kind, Move move,
                          int anchor, PauseChoices& choices, Out& out) const {
    const auto trial = out.scratch + at.count;
    copy(base, trial);
    if (!serve(trial, label, kind, move, anchor, choices) || choices.code != 0 ||
        !can_be_completed(trial, kind, move.customer, anchor))
      return;
    std::int64_t bound = one_route ? kSmallest<Value> : trial[0];
    if (walks.applies()) bound = std::max(bound, walks.bound(trial, label, move.customer));
    out.child(encode(move), bound);
  }
};

}  // namespace stagewise::detail
