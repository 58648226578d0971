#pragma once

#include <utility>

#include "host/search/work.hpp"
#include "host/support/lists.hpp"

namespace stagewise::detail {

/// A directed cycle in an array, whose paths can be reversed and the reversals undone.
class ArrayTour {
 public:
  explicit ArrayTour(Sequence cities)
      : cities_(std::move(cities)), position_(positions_in(cities_)) {}

  int size() const { return size_of(cities_); }

  /// The next city if `way` is 1, and the previous if it is -1.
  int beside(int city, int way) const { return cities_[wrap(position_[city] + way * way_)]; }
  int steps(int from, int to, int way) const {
    return wrap((position_[to] - position_[from]) * way * way_);
  }

  /// The 2-opt move: for edges (a, b) and (c, d) that point the same way, it joins a to c and b to
  /// d.
  void exchange(int a, int b, int c) {
    const auto [first, last] = beside(a, 1) == b ? std::pair(b, c) : std::pair(c, b);
    reverse(first, last);
    journal_.emplace_back(last, first);
  }

  std::size_t mark() const { return journal_.size(); }
  void undo_to(std::size_t mark) {
    for (; journal_.size() > mark; journal_.pop_back())
      reverse(journal_.back().first, journal_.back().second);
  }
  void commit() { journal_.clear(); }

  Sequence cycle() const { return way_ > 0 ? cities_ : reversed(cities_); }

  /// The work since the last call.
  Work take_work() { return std::exchange(work_, 0); }

 private:
  int wrap(int place) const {
    if (place < 0) return place + size();
    return place >= size() ? place - size() : place;
  }

  /// Reverses a path. For a long one it reverses the rest instead, and reads the array the other
  /// way.
  void reverse(int first, int last) {
    int low = position_[way_ > 0 ? first : last];
    int high = position_[way_ > 0 ? last : first];
    int count = wrap(high - low) + 1;
    if (2 * count > size()) {
      low = wrap(std::exchange(high, wrap(low - 1)) + 1);
      count = size() - count;
      way_ = -way_;
    }
    work_ += 30 + count;
    for (int swaps = count / 2; swaps > 0;) {
      const int run = std::min({swaps, size() - low, high + 1});
      for (int step = 0; step < run; ++step) {
        std::swap(cities_[low + step], cities_[high - step]);
        position_[cities_[low + step]] = low + step;
        position_[cities_[high - step]] = high - step;
      }
      low = wrap(low + run);
      high = wrap(high - run);
      swaps -= run;
    }
  }

  Sequence cities_;
  Sequence position_;
  int way_ = 1;
  std::vector<std::pair<int, int>> journal_;
  Work work_ = 0;
};

}  // namespace stagewise::detail
