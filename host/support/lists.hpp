// Small containers and list helpers that all problems share.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <vector>

namespace stagewise::detail {

using Sequence = std::vector<int>;
using Numbers = std::vector<std::int64_t>;

/// Larger than any value of an instance, and safe to add to itself.
inline constexpr std::int64_t kInfinity = std::int64_t{1} << 61;

template <class Container>
int size_of(const Container& items) {
  return static_cast<int>(items.size());
}

inline Sequence identity(int count) {
  Sequence items(count);
  std::iota(items.begin(), items.end(), 0);
  return items;
}

/// The numbers below `count` in rising order of `key(number)`; ties keep their order.
template <class Key>
Sequence sorted_by(int count, Key&& key) {
  Sequence items = identity(count);
  std::stable_sort(items.begin(), items.end(), [&](int a, int b) { return key(a) < key(b); });
  return items;
}

/// Where each item stands in an order of the numbers below its size.
inline Sequence positions_in(const Sequence& order) {
  Sequence positions(order.size());
  for (int place = 0; place < size_of(order); ++place) positions[order[place]] = place;
  return positions;
}

template <class T>
std::vector<T> reversed(std::vector<T> items) {
  std::reverse(items.begin(), items.end());
  return items;
}

inline std::int64_t sum_of(const Numbers& numbers) {
  return std::accumulate(numbers.begin(), numbers.end(), std::int64_t{0});
}

/// In floating point, so that it can be compared with a limit before anything overflows.
inline long double absolute_sum(const Numbers& numbers) {
  long double total = 0;
  for (const std::int64_t number : numbers)
    total += static_cast<long double>(number < 0 ? -number : number);
  return total;
}

/// The largest of the numbers and zero.
inline std::int64_t largest_of(const Numbers& numbers) {
  std::int64_t largest = 0;
  for (const std::int64_t number : numbers) largest = std::max(largest, number);
  return largest;
}

/// Sorts positions by their values, by insertion: for an order that changes little between calls.
template <class Position>
void sort_nearly_sorted(Position* first, Position* last, const std::int64_t* values) {
  for (Position* next = first; next != last; ++next) {
    const Position moved = *next;
    Position* place = next;
    for (; place != first && values[place[-1]] > values[moved]; --place) *place = place[-1];
    *place = moved;
  }
}

/// Moves the item at `from` so that it stands at `to`.
inline void relocate(Sequence& items, int from, int to) {
  const auto first = items.begin();
  if (from < to) {
    std::rotate(first + from, first + from + 1, first + to + 1);
  } else {
    std::rotate(first + to, first + from, first + from + 1);
  }
}

template <class T>
struct Grid {
  int rows = 0;
  int columns = 0;
  std::vector<T> cells;

  Grid() = default;
  Grid(int row_count, int column_count, T fill = T{})
      : rows(row_count),
        columns(column_count),
        cells(static_cast<std::size_t>(row_count) * column_count, fill) {}

  T& operator()(int row, int column) { return cells[offset(row) + column]; }
  const T& operator()(int row, int column) const { return cells[offset(row) + column]; }
  std::size_t offset(int row) const { return static_cast<std::size_t>(row) * columns; }

  Grid transposed() const {
    Grid result(columns, rows);
    for (int row = 0; row < rows; ++row) {
      for (int column = 0; column < columns; ++column) result(column, row) = (*this)(row, column);
    }
    return result;
  }

  bool operator==(const Grid&) const = default;
};

using Matrix = Grid<std::int64_t>;

}  // namespace stagewise::detail
