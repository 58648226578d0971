// Quadratic assignment: stage d gives facility d a location. It uses only the public model
// interface. Practical to about 17 facilities.
//
// What a facility will cost depends on where each earlier one stands, so no label dominates
// another. Payload: the cost so far and the locations.
//
// Bound (Gilmore and Lawler): an unplaced facility at a free location costs its exact share with
// the placed ones, and at least the smallest scalar product of its other flows with that location's
// other distances. The best assignment under those costs is a bound, and adding a pair's reduced
// cost bounds the child that fixes it.
#pragma once

#include "kernels/assignment.hpp"

namespace stagewise::detail {

template <class V>
struct QuadraticAssignment {
  using Value = V;
  static constexpr bool kDominance = false;

  int size;
  Table<Value> flow;
  Table<Value> distance;
  Table<std::uint8_t> by_flow;      ///< For each facility, the others by falling flow.
  Table<std::uint8_t> by_distance;  ///< For each location, the others by rising distance.
  bool bounded;

  template <class Visit>
  STAGEWISE_HD void tables(Visit visit) {
    visit(flow, distance, by_flow, by_distance);
  }

  Shape shape() const {
    return {.item_bits = size,
            .resources = 0,
            .payload = 1 + size,
            .children = size,
            .stages = size,
            .scratch = 3 * size * size + Assignment<Value, Value*>::kArrays * (size + 1)};
  }

  /// What a facility at a location costs by itself and with the first `placed` facilities.
  template <class LabelView>
  STAGEWISE_HD Value share(const LabelView& label, int placed, int facility, int location) const {
    Value cost = flow[facility * size + facility] * distance[location * size + location];
    for (int other = 0; other < placed; ++other) {
      const int there = static_cast<int>(label[1 + other]);
      cost += flow[facility * size + other] * distance[location * size + there] +
              flow[other * size + facility] * distance[there * size + location];
    }
    return cost;
  }

  template <class LabelView, class Out>
  STAGEWISE_HD void branch(const LabelView& label, Out& out) const {
    const int open = size - out.depth;
    if (open == 1 || !bounded) {
      label.for_each_missing(size, [&](int location) {
        if (open == 1) {
          out.finish(location, label[0] + share(label, out.depth, out.depth, location));
        } else {
          out.child(location);
        }
      });
      return;
    }
    const auto costs = out.scratch;
    tabulate(label, out.depth, costs, costs + size * size, costs + 2 * size * size);
    const Assignment<Value, decltype(out.scratch)> assignment{costs + 3 * size * size, open};
    const std::int64_t bound = label[0] + assignment.solve([&](int row, int column) {
      return costs[row * open + column];
    });
    int column = 0;
    label.for_each_missing(size, [&](int location) {
      out.child(location, bound + costs[column] - assignment.row_dual()[0] -
                              assignment.column_dual()[column]);
      ++column;
    });
  }

  template <class LabelView>
  STAGEWISE_HD void apply(const LabelView& label, int location, int depth) const {
    label[0] += share(label, depth, depth, location);
    label[1 + depth] = location;
    label.add(location);
  }

 private:
  template <class LabelView, class Cells>
  STAGEWISE_HD void tabulate(const LabelView& label, int placed, Cells costs, Cells flows,
                             Cells distances) const {
    const int open = size - placed;
    for (int row = 0, cell = 0; row < open; ++row) {
      for (int rank = 0; rank < size - 1; ++rank) {
        const int other = by_flow[(placed + row) * (size - 1) + rank];
        flows[cell] = flow[(placed + row) * size + other];
        cell += other >= placed ? 1 : 0;
      }
    }
    int column = 0;
    label.for_each_missing(size, [&](int location) {
      for (int rank = 0, cell = 0; rank < size - 1; ++rank) {
        const int other = by_distance[location * (size - 1) + rank];
        distances[cell] = distance[location * size + other];
        cell += label.has(other) ? 0 : 1;
      }
      for (int row = 0; row < open; ++row) {
        Value cost = share(label, placed, placed + row, location);
        for (int rank = 0; rank < open - 1; ++rank)
          cost += flows[row * (open - 1) + rank] * distances[rank];
        costs[row * open + column] = cost;
      }
      ++column;
    });
  }
};

}  // namespace stagewise::detail
