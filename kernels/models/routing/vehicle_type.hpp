#pragma once

#include "kernels/label.hpp"

namespace stagewise::detail {

template <class Value>
struct VehicleType {
  int start;
  int end;  ///< Negative for an open route.
  int count;
  int trips;
  int first_layer;  ///< Of its travel times.
  Word reloads_at;  ///< A bit for each depot of the fleet's list.
  Value room;       ///< In the first dimension, over all compartments.
  Value fixed_cost;
  Value rate;  ///< What it pays for each unit of an arc's cost.
  Value reload_time;
};

}  // namespace stagewise::detail
