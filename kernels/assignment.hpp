// The linear assignment problem by shortest augmenting paths, O(n³), in scratch memory.
#pragma once

#include "kernels/label.hpp"

namespace stagewise::detail {

/// After `solve`, cost(i, j) >= row_dual[i] + column_dual[j] for all i and j, and the duals add up
/// to the optimum.
template <class Value, class Cells>
struct Assignment {
  static constexpr int kArrays = 6;

  Cells scratch;  ///< `kArrays * (size + 1)` values.
  int size;

  STAGEWISE_HD Cells row_dual() const { return scratch; }
  STAGEWISE_HD Cells column_dual() const { return scratch + (size + 1); }

  template <class Cost>
  STAGEWISE_HD std::int64_t solve(const Cost& cost) const {
    for (int index = 0; index <= size; ++index) {
      row_dual()[index] = column_dual()[index] = 0;
      row_of()[index] = -1;
    }
    for (int row = 0; row < size; ++row) augment(row, cost);
    std::int64_t total = 0;
    for (int index = 0; index < size; ++index)
      total += std::int64_t{row_dual()[index]} + column_dual()[index];
    return total;
  }

 private:
  STAGEWISE_HD Cells row_of() const { return scratch + 2 * (size + 1); }

  /// Column `size` is where the new row starts.
  template <class Cost>
  STAGEWISE_HD void augment(int new_row, const Cost& cost) const {
    const Cells slack = scratch + 3 * (size + 1);
    const Cells previous = scratch + 4 * (size + 1);
    const Cells reached = scratch + 5 * (size + 1);
    for (int column = 0; column <= size; ++column) {
      slack[column] = kLargest<Value>;
      reached[column] = 0;
    }
    row_of()[size] = static_cast<Value>(new_row);
    int current = size;
    while (row_of()[current] >= 0) {
      reached[current] = 1;
      const int row = static_cast<int>(row_of()[current]);
      Value least = kLargest<Value>;
      int next = 0;
      for (int column = 0; column < size; ++column) {
        if (reached[column] != 0) continue;
        const auto reduced =
            static_cast<Value>(cost(row, column) - row_dual()[row] - column_dual()[column]);
        if (reduced < slack[column]) {
          slack[column] = reduced;
          previous[column] = static_cast<Value>(current);
        }
        if (slack[column] < least) {
          least = slack[column];
          next = column;
        }
      }
      row_dual()[new_row] += least;
      for (int column = 0; column < size; ++column) {
        if (reached[column] != 0) {
          row_dual()[static_cast<int>(row_of()[column])] += least;
          column_dual()[column] -= least;
        } else {
          slack[column] -= least;
        }
      }
      current = next;
    }
    for (; current != size; current = static_cast<int>(previous[current])) {
      row_of()[current] = row_of()[static_cast<int>(previous[current])];
    }
  }
};

}  // namespace stagewise::detail
