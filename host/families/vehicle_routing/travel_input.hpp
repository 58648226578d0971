#pragma once

#include "host/families/vehicle_routing/fleet_input.hpp"

namespace stagewise::detail {

/// The matrix with its sites in this order.
template <class Cell>
Grid<Cell> reordered(const Grid<Cell>& matrix, const Sequence& order, Cell diagonal = 0) {
  Grid<Cell> result(matrix.rows, matrix.rows);
  for (int from = 0; from < matrix.rows; ++from) {
    for (int to = 0; to < matrix.rows; ++to)
      result(from, to) = from == to ? diagonal : matrix(order[from], order[to]);
  }
  return result;
}

/// Whether some travel times have to be worked out, and so rounded.
bool has_varying_times(const FleetInput& fleet);

/// Gives the data, whose `time` is the usual one, its periods and a layer for each period and speed
/// of vehicle. Times are rounded up.
void add_layers(const FleetInput& fleet, const Sequence& order, int decimals, FleetData& data);

}  // namespace stagewise::detail
