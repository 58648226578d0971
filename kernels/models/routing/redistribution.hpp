// Goods that are picked up may serve later deliveries (van Hoorn, section 4.3.5). A trip leaves
// with the least that keeps each kind from running out.
//
// Goods on board take room but also serve deliveries, so the peak load and the goods on board are
// no safe resources. The safe ones are the goods on board, how far the load is below its peak, and
// what was drawn from the stock less the goods on board. A stop that takes on x more than it drops
// makes them max(goods + x, 0), max(below - x, 0) and drawn - x, and each limit is on a sum of two.
// Hence less of any stays less, and breaks no limit that more keeps.
#pragma once

#include "kernels/label.hpp"

namespace stagewise::detail {

template <class Value>
struct Redistribution {
  int on_board = -1;
  int below_peak = -1;
  int drawn = -1;  ///< Negative if the stock has no limit.
  int kinds = 0;
  int kinds_in_hold = 1;  ///< How many kinds share one capacity: each alone, or all.
  Table<Value> surplus, capacity, stock;

  STAGEWISE_HD bool applies() const { return on_board >= 0; }

  template <class State>
  STAGEWISE_HD bool serve(const State& state, int type, int customer) const {
    bool fits = true;
    STAGEWISE_NO_UNROLL
    for (int first = 0, hold = 0; first < kinds; first += kinds_in_hold, ++hold) {
      Value load = 0;
      Value below = state[below_peak + hold];
      STAGEWISE_NO_UNROLL
      for (int kind = first; kind < first + kinds_in_hold; ++kind) {
        const Value more = surplus[customer * kinds + kind];
        const Value goods = std::max<Value>(state[on_board + kind] + more, 0);
        state[on_board + kind] = goods;
        load += goods;
        below -= more;
        if (drawn < 0) continue;
        state[drawn + kind] -= more;
        fits = fits && state[drawn + kind] + goods <= stock[kind];
      }
      state[below_peak + hold] = std::max<Value>(below, 0);
      fits = fits && state[below_peak + hold] + load <= capacity[type * kinds + first];
    }
    return fits;
  }

  /// What comes back does not add to the stock.
  template <class State>
  STAGEWISE_HD void unload(const State& state) const {
    STAGEWISE_NO_UNROLL
    for (int kind = 0; kind < kinds; ++kind) {
      if (drawn >= 0) state[drawn + kind] += state[on_board + kind];
      state[on_board + kind] = 0;
      state[below_peak + kind / kinds_in_hold] = 0;
    }
  }
};

}  // namespace stagewise::detail
