// Times that may still be put off: by goods that are released after their trip would have left, and
// by links, each of which makes one stop wait for another, on any route.
//
// The causes of delay are the start of the present trip, and each link whose later stop was served
// before its earlier one. Each time that still matters is the largest of its own value and of each
// cause's time plus a distance. Those times are the clock, the lateness at any window, the end of
// the last route, and when each link lets its later stop start. The distances are resources: with
// none larger, no time is later, whatever the causes turn out to be.
#pragma once

#include "kernels/label.hpp"

namespace stagewise::detail {

template <class Value>
struct RouteDelays {
  /// A cause's row. One more column follows for each link.
  enum Column : std::uint8_t { kClock, kLateness, kLastEnd, kLinks };

  struct End {
    int link;
    int partner;
    Value lag;  ///< Negative at the later stop.
  };

  int at = -1;  ///< When each link lets its later stop start, and then the rows.
  int clock = -1;
  int links = 0;
  int causes = 0;  ///< The links, and then the trip if there are releases.
  bool makespan = false;
  Value none = 0;  ///< Stands for no dependence, and is below every distance.
  Table<Value> release;
  Table<int> first_end;
  Table<End> ends;

  STAGEWISE_HD bool applies() const { return at >= 0; }
  STAGEWISE_HD int row(int cause) const { return at + links + cause * (kLinks + links); }

  template <class State>
  void root(const State& state) const {
    for (int cell = row(0); cell < row(causes); ++cell) state[cell] = none;
  }

  template <class State>
  STAGEWISE_HD void start_trip(const State& state) const {
    if (causes == links) return;
    forget(state, links);
    state[row(links) + kClock] = 0;
  }

  template <class State>
  STAGEWISE_HD void end_route(const State& state) const {
    for_each_acting(state, [&](int own) {
      if (makespan) raise(state[own + kLastEnd], state[own + kClock]);
      state[own + kClock] = none;
    });
    if (causes > links) forget(state, links);
  }

  template <class State>
  STAGEWISE_HD void pass(const State& state, Value time) const {
    for_each_acting(state, [&](int own) { state[own + kClock] += time; });
  }

  template <class State>
  STAGEWISE_HD void keep_deadline(const State& state, Value latest) const {
    for_each_acting(state,
                    [&](int own) { raise(state[own + kLateness], state[own + kClock] - latest); });
  }

  /// Waits for the customer's goods and earlier stops. False if that makes a stop late.
  template <class State, class Served>
  STAGEWISE_HD bool arrive(const State& state, const Served& served, int customer) const {
    if (causes > links && !put_off(state, links, release[customer])) return false;
    for (int index = first_end[customer]; index < first_end[customer + 1]; ++index) {
      const End end = ends[index];
      if (end.lag >= 0) continue;
      if (!served.has(end.partner)) {
        state[row(end.link) + kClock] = 0;
        continue;
      }
      raise(state[clock], state[at + end.link]);
      state[at + end.link] = 0;
      for (int cause = 0; cause < causes; ++cause) {
        raise(state[row(cause) + kClock], state[row(cause) + kLinks + end.link]);
        state[row(cause) + kLinks + end.link] = none;
      }
    }
    return true;
  }

  /// Lets the customer's later stops start. False if one gets late, or would wait for itself.
  template <class State, class Served>
  STAGEWISE_HD bool leave(const State& state, const Served& served, int customer) const {
    for (int index = first_end[customer]; index < first_end[customer + 1]; ++index) {
      const End end = ends[index];
      if (end.lag < 0) continue;
      if (!served.has(end.partner)) {
        state[at + end.link] = state[clock] + end.lag;
        for_each_acting(state, [&](int own) {
          state[own + kLinks + end.link] = state[own + kClock] + end.lag;
        });
        continue;
      }
      const int waiting = row(end.link);
      if (state[waiting + kClock] != none && state[waiting + kClock] + end.lag > 0) return false;
      if (!put_off(state, end.link, state[clock] + end.lag)) return false;
      for_each_acting(state, [&](int own) {
        for (int column = kLateness; column < kLinks + links; ++column)
          follow(state[own + column], state[own + kClock] + end.lag, state[waiting + column]);
      });
      forget(state, end.link);
    }
    return true;
  }

 private:
  STAGEWISE_HD static void raise(Value& time, Value least) { time = std::max(time, least); }
  STAGEWISE_HD void follow(Value& time, Value cause, Value distance) const {
    if (distance != none) raise(time, cause + distance);
  }

  /// Calls `visit(row)` for each cause on which the clock depends.
  template <class State, class Visit>
  STAGEWISE_HD void for_each_acting(const State& state, Visit visit) const {
    STAGEWISE_NO_UNROLL
    for (int cause = 0; cause < causes; ++cause) {
      if (state[row(cause) + kClock] != none) visit(row(cause));
    }
  }

  template <class State>
  STAGEWISE_HD void forget(const State& state, int cause) const {
    STAGEWISE_NO_UNROLL
    for (int cell = row(cause); cell < row(cause + 1); ++cell) state[cell] = none;
  }

  template <class State>
  STAGEWISE_HD bool put_off(const State& state, int cause, Value time) const {
    const int own = row(cause);
    follow(state[clock], time, state[own + kClock]);
    follow(state[0], time, state[own + kLastEnd]);
    STAGEWISE_NO_UNROLL
    for (int link = 0; link < links; ++link)
      follow(state[at + link], time, state[own + kLinks + link]);
    return state[own + kLateness] == none || time + state[own + kLateness] <= 0;
  }
};

}  // namespace stagewise::detail
