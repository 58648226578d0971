// Deliveries from the depot, pickups for it, and paired loads.
//
// Resources, for each compartment and dimension: the peak load so far, and the pickups on board.
// Deliveries are on board from the start, so one more raises every load so far. Less of either
// resource therefore allows every continuation that more does.
#pragma once

#include "kernels/label.hpp"

namespace stagewise::detail {

template <class Value>
struct Loads {
  int peak;
  int carried;  ///< Negative without pickups.
  int end;      ///< One past the last cell of the loads.
  int compartments;
  int dimensions;
  Table<Value> delivery, pickup, capacity;

  template <class State>
  STAGEWISE_HD bool serve(const State& state, int kind, int customer, int compartment) const {
    bool fits = true;
    STAGEWISE_NO_UNROLL
    for (int dimension = 0; dimension < dimensions; ++dimension) {
      const int cell = compartment * dimensions + dimension;
      Value most = state[peak + cell] + delivery[customer * dimensions + dimension];
      if (carried >= 0)
        most = std::max(most, state[carried + cell] += pickup[customer * dimensions + dimension]);
      state[peak + cell] = most;
      fits = fits && most <= capacity[kind * compartments * dimensions + cell];
    }
    return fits;
  }

  template <class State>
  STAGEWISE_HD void unload(const State& state) const {
    STAGEWISE_NO_UNROLL
    for (int cell = peak; cell < end; ++cell) state[cell] = 0;
  }
};

}  // namespace stagewise::detail
