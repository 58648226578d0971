// What a vehicle carries: loads that each have their own destination, or goods to redistribute.
#pragma once

#include "kernels/models/routing/loads.hpp"
#include "kernels/models/routing/redistribution.hpp"

namespace stagewise::detail {

template <class Value, bool kRich>
struct Cargo {
  Loads<Value> loads;
  Redistribution<Value> goods;

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    visit(loads.delivery, loads.pickup, loads.capacity);
    if constexpr (kRich) visit(goods.surplus, goods.capacity, goods.stock);
  }

  template <class State>
  STAGEWISE_HD bool serve(const State& state, int kind, int customer, int compartment) const {
    return kRich && goods.applies() ? goods.serve(state, kind, customer)
                                    : loads.serve(state, kind, customer, compartment);
  }

  template <class State>
  STAGEWISE_HD void unload(const State& state) const {
    loads.unload(state);
    if constexpr (kRich) goods.unload(state);
  }
};

}  // namespace stagewise::detail
