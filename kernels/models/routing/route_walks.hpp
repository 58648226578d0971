// The giant tour's bound, from the duals of host/problems/routing/bound/route_duals.hpp.
//
// A solution costs at least its own cost so far, plus the dual objective less the prices of the
// arcs so far, plus the cheapest way to end the present trip under the reduced costs. Later trips,
// and customers that are left out later, have reduced costs of zero or more.
//
// For the makespan, the cost is the sum of the times at which the routes end. With so many
// vehicles, one of them ends no sooner than its share.
#pragma once

#include "kernels/fine_unit.hpp"
#include "kernels/models/path/walk_bound.hpp"

namespace stagewise::detail {

/// The walk bound over the customers and one merged depot, which comes last.
template <class Value>
struct RouteWalks {
  int owed = 0;  ///< A cell of the payload. The next cell holds the walk's progress.
  int depot = 0;
  int unit_bits = 0;
  int sharers = 0;  ///< The vehicles, for the makespan.
  bool by_time = false;
  Value objective = 0;
  WalkBound walks{};
  Table<Value> price;  ///< By arc. Empty for none.
  Table<Value> visit_price, step, low, high;
  /// For each arc into a customer, its reduced cost and the least that can follow it.
  Table<std::int64_t> least_through;

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    visit(price, visit_price, step, low, high, least_through);
    walks.tables(visit);
  }

  STAGEWISE_HD bool applies() const { return walks.applies(); }
  STAGEWISE_HD int arc(int from, int to) const { return from * (depot + 1) + to; }

  template <class State>
  STAGEWISE_HD std::int64_t spent(const State& state) const {
    return (sharers > 0 ? 0 : to_fine(state[0], unit_bits)) + state[owed];
  }

  /// What the reduced costs from here on may come to.
  template <class State>
  STAGEWISE_HD std::int64_t slack(const State& state, std::int64_t limit) const {
    return to_fine(limit * std::max(sharers, 1), unit_bits) - spent(state);
  }

  /// The bound between two trips.
  template <class State>
  STAGEWISE_HD std::int64_t settled(const State& state) const {
    return price.size > 0 ? to_whole(spent(state), unit_bits) : state[0];
  }

  template <class State>
  STAGEWISE_HD void charge(const State& state, int from, int to) const {
    if (price.size > 0) state[owed] -= price[arc(from, to)];
  }

  /// `start` is when the service starts, and `took` how far the move has advanced the clock. False
  /// if no walk takes this arc.
  template <class State>
  STAGEWISE_HD bool follow(const State& state, int from, int to, Value start, Value took) const {
    charge(state, from, to);
    if (!applies()) return true;
    if (sharers > 0) state[owed] += static_cast<Value>(to_fine(took, unit_bits));
    const Value length = step[arc(from, to)];
    state[owed + 1] =
        by_time ? start
                : std::max<Value>((from == depot ? low[depot] : state[owed + 1]) + length, low[to]);
    return length >= 0 && state[owed + 1] <= high[to];
  }

  template <class State>
  STAGEWISE_HD void leave_out(const State& state, int customer) const {
    if (price.size > 0) state[owed] -= visit_price[customer];
  }

  template <class State, class LabelView>
  STAGEWISE_HD std::int64_t bound(const State& state, const LabelView& label, int last) const {
    const std::int64_t total =
        to_whole(spent(state) + walks.rest(label, last, state[owed + 1]), unit_bits);
    return sharers > 1 ? divide_up(total, sharers) : total;
  }
};

}  // namespace stagewise::detail
