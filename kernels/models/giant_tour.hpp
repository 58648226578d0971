// Vehicle routing as one giant tour (van Hoorn, chapter 4). A move serves one more customer, on the
// present route or on a new one, so all labels of a stage have served equally many.
//
// Key: the customers served, the present vehicle's type and where open paired loads ride, tagged
// with the last customer. Each constraint is a resource: the time, the vehicles used of each type,
// and for each compartment and dimension the peak load so far and the pickups on board. Less of any
// of them allows every continuation that more does.
//
// Routes are put in one order: each must hold the anchor, the first unserved customer of a fixed
// list. That the present route still owes its anchor only forbids closing it, so it is a resource
// too. Twins are served in the order of that list: any solution can be renamed so, route by route.
//
// Bound: the dual objective of host/families/vehicle_routing/route_duals.hpp, the reduced costs of
// the arcs so far, and the cheapest way to end the present route. Later routes have reduced costs
// of zero or more.
#pragma once

#include "kernels/models/fine_unit.hpp"
#include "kernels/models/walk_bound.hpp"

namespace stagewise::detail {

template <class V>
struct GiantTour {
  using Value = V;

  /// Marks a forbidden arc in `cost`.
  static constexpr Value kNoArc = kSmallest<Value>;

  struct Type {
    int start;
    int end;  ///< Negative for an open route.
    int count;
    int compartments;
    Value room;  ///< In the first dimension, over all compartments.
  };

  struct Customer {
    int picked_up_at;  ///< Negative unless a paired load comes off here.
    int pair;          ///< The number of its pair, or negative.
    int follows;       ///< Its pickup, or a twin that is served before it; else negative.
  };

  /// Where each resource and payload value lies; negative for those that the instance does not
  /// need.
  struct Cells {
    int time, anchor, used, peak, carried, resources;
    int undelivered, open_pairs, first, reduced, progress, count;
  };

  int customers;
  int sites;
  int types;
  int compartments;  ///< The most of any type.
  int dimensions;
  int pairs;
  Cells at;
  bool makespan;
  bool one_route;      ///< Pricing: any set of customers, each worth its prize.
  bool one_direction;  ///< Meet a route that could be driven both ways in only one.
  Table<Type> type;
  Table<Customer> customer;
  Table<int> anchors;
  Table<char> allowed;  ///< One row for each type.
  Table<Value> cost, time, shortest_time, earliest, latest, service, delivery, pickup, capacity,
      prize;

  /// Over the customers and one merged depot, which comes last.
  WalkBound walks;
  Table<Value> reduced_cost, step, low, high;
  Table<std::int64_t> least_rest;
  Value dual_objective;
  int unit_bits;

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    visit(type, customer, anchors, allowed, cost, time, shortest_time, earliest, latest, service,
          delivery, pickup, capacity, prize);
    visit(reduced_cost, step, low, high, least_rest);
    walks.tables(visit);
  }

  /// `opened` is the type of a new vehicle, or -1 to stay on the route.
  struct Move {
    int customer;
    int opened;
    int compartment;
  };
  STAGEWISE_HD int encode(Move move) const {
    return ((move.opened + 1) * compartments + move.compartment) * customers + move.customer;
  }
  STAGEWISE_HD Move decode(int move) const {
    return {move % customers, move / customers / compartments - 1, move / customers % compartments};
  }
  STAGEWISE_HD int closing_move() const { return encode({0, types, 0}); }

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
    label[at.reduced] = dual_objective;
    for (int index = 0; index < customers && dimensions > 0; ++index)
      label[at.undelivered] += delivery[index * dimensions];
  }

  template <class LabelView, class Out>
  STAGEWISE_HD void branch(const LabelView& label, Out& out) const {
    const auto base = out.scratch;
    const int kind = type_of(label);
    const int anchor = anchor_of(label);
    if (out.depth > 0) offer_customers(label, label.values, kind, -1, anchor, out);
    copy(label.values, base);
    if (out.depth > 0 && !close_route(base, kind, label.tag())) return;
    if (out.depth > 0 && (one_route || out.depth == customers)) {
      out.finish(closing_move(), base[0]);
      return;
    }
    for (int opened = 0; opened < types; ++opened) {
      const bool spare = at.used < 0 || base[at.used + opened] < type[opened].count;
      if (spare && (one_route || allowed[opened * customers + anchor] != 0))
        offer_customers(label, base, opened, opened, anchor, out);
    }
  }

  template <class LabelView>
  STAGEWISE_HD void apply(const LabelView& label, int code, int depth) const {
    const Move move = decode(code);
    const int previous = type_of(label);
    if (move.opened >= 0 && depth > 0) close_route(label.values, previous, label.tag());
    serve(label.values, move.opened >= 0 ? move.opened : previous, label.tag(), move,
          anchor_of(label));
    if (move.opened >= 0 && types > 1) {
      label.remove(type_bit(previous));
      label.add(type_bit(move.opened));
    }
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

 private:
  template <class LabelView>
  STAGEWISE_HD int type_of(const LabelView& label) const {
    int kind = 0;
    STAGEWISE_NO_UNROLL
    for (int other = 1; other < types; ++other) kind = label.has(type_bit(other)) ? other : kind;
    return kind;
  }

  template <class LabelView>
  STAGEWISE_HD int anchor_of(const LabelView& label) const {
    int rank = 0;
    while (rank + 1 < customers && label.has(anchors[rank])) ++rank;
    return anchors[rank];
  }

  template <class From, class To>
  STAGEWISE_HD void copy(const From& from, const To& to) const {
    for (int cell = 0; cell < at.count; ++cell) to[cell] = from[cell];
  }

  /// Drives to the vehicle's end and empties it. False if the route may not end here.
  template <class State>
  STAGEWISE_HD bool close_route(const State& state, int kind, int last) const {
    const int end = type[kind].end;
    bool possible = state[at.open_pairs] == 0 && (one_route || state[at.anchor] == 0) &&
                    (!one_direction || state[at.first] <= last);
    const Value length = end >= 0 ? cost[last * sites + end] : 0;
    if (length == kNoArc) return false;
    if (!makespan) state[0] += length;
    if (end >= 0 && at.time >= 0) {
      state[at.time] += time[last * sites + end];
      possible = possible && state[at.time] <= latest[end];
      if (makespan) state[0] = std::max(state[0], state[at.time]);
    }
    if (walks.applies()) state[at.reduced] += reduced_cost[last * (customers + 1) + customers];
    STAGEWISE_NO_UNROLL
    for (int cell = at.peak; cell < at.resources; ++cell) state[cell] = 0;
    return possible;
  }

  /// Deliveries are on board from the start, so one more raises every load so far. False if that
  /// breaks a capacity or a window, or takes a forbidden arc.
  template <class State>
  STAGEWISE_HD bool serve(const State& state, int kind, int last, Move move, int anchor) const {
    const int next = move.customer;
    const bool opens = move.opened >= 0;
    const int from = opens ? type[kind].start : last;
    const Value length = cost[from * sites + next];
    if (length == kNoArc) return false;
    bool possible = true;
    if (opens) {
      if (at.used >= 0) ++state[at.used + kind];
      if (at.time >= 0) state[at.time] = earliest[from];
      state[at.first] = next;
    }
    if (!one_route) state[at.anchor] = next != anchor && (opens || state[at.anchor] != 0) ? 1 : 0;
    if (!makespan) state[0] += length - prize[next];
    if (at.time >= 0) {
      const Value start =
          std::max<Value>(state[at.time] + time[from * sites + next], earliest[next]);
      possible = start <= latest[next];
      state[at.time] = start + service[next];
      if (makespan) state[0] = std::max(state[0], state[at.time]);
    }
    STAGEWISE_NO_UNROLL
    for (int dimension = 0; dimension < dimensions; ++dimension) {
      const int cell = move.compartment * dimensions + dimension;
      Value peak = state[at.peak + cell] + delivery[next * dimensions + dimension];
      if (at.carried >= 0)
        peak = std::max(peak, state[at.carried + cell] += pickup[next * dimensions + dimension]);
      state[at.peak + cell] = peak;
      possible = possible && peak <= capacity[kind * compartments * dimensions + cell];
    }
    if (dimensions > 0) state[at.undelivered] -= delivery[next * dimensions];
    if (customer[next].pair >= 0) state[at.open_pairs] += customer[next].picked_up_at < 0 ? 1 : -1;
    if (!walks.applies()) return possible;
    const int arc = (opens ? customers : last) * (customers + 1) + next;
    state[at.reduced] += reduced_cost[arc];
    state[at.progress] =
        std::max<Value>((opens ? low[customers] : state[at.progress]) + step[arc], low[next]);
    return possible && step[arc] >= 0 && state[at.progress] <= high[next];
  }

  /// The anchor must still fit this route, and the deliveries that are left must fit the fleet.
  template <class State>
  STAGEWISE_HD bool can_be_completed(const State& state, int kind, int last, int anchor) const {
    if (one_route) return true;
    const bool owes_anchor = state[at.anchor] != 0;
    if (owes_anchor && shortest_time.size > 0 &&
        state[at.time] + shortest_time[last * sites + anchor] > latest[anchor])
      return false;
    if (dimensions == 0) return true;
    std::int64_t room = type[kind].room;
    STAGEWISE_NO_UNROLL
    for (int compartment = 0; compartment < compartments; ++compartment)
      room -= state[at.peak + compartment * dimensions];
    if (owes_anchor && delivery[anchor * dimensions] > room) return false;
    if (at.used < 0) return true;
    STAGEWISE_NO_UNROLL
    for (int other = 0; other < types; ++other)
      room += std::int64_t{type[other].count - state[at.used + other]} * type[other].room;
    return state[at.undelivered] <= room;
  }

  template <class LabelView, class State, class Out>
  STAGEWISE_HD void offer_customers(const LabelView& label, const State& base, int kind, int opened,
                                    int anchor, Out& out) const {
    const auto trial = out.scratch + at.count;
    const int row = (opened >= 0 ? customers : label.tag()) * (customers + 1);
    const std::int64_t slack =
        walks.applies() ? to_fine(out.limit, unit_bits) - base[at.reduced] : 0;
    label.for_each_missing(customers, [&](int next) {
      if (walks.applies() && reduced_cost[row + next] + least_rest[next] > slack) return;
      const Customer wanted = customer[next];
      if (allowed[kind * customers + next] == 0 ||
          (wanted.follows >= 0 && !label.has(wanted.follows)))
        return;
      for (int compartment = 0; compartment < type[kind].compartments; ++compartment) {
        if (wanted.picked_up_at >= 0 && compartments > 1 &&
            !label.has(ride_bit(wanted.pair, compartment)))
          continue;
        const Move move{next, opened, compartment};
        copy(base, trial);
        if (!serve(trial, kind, label.tag(), move, anchor) ||
            !can_be_completed(trial, kind, next, anchor))
          continue;
        std::int64_t bound = one_route ? kSmallest<Value> : trial[0];
        if (walks.applies())
          bound = std::max(
              bound,
              to_whole(trial[at.reduced] + walks.rest(label, next, trial[at.progress]), unit_bits));
        out.child(encode(move), bound);
      }
    });
  }
};

}  // namespace stagewise::detail
