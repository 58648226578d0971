// Held and Karp's relaxation of "enter a set of cities, visit them all, and leave".
//
// Such a path is a spanning tree of the set, an entry and an exit, so the cheapest of each is a
// lower bound. Every city is entered once and left once, so adding a penalty to each arc at a city,
// and taking it off the total, changes no path's length: the bound holds for any penalties. They
// are integers in a finer unit, so rounding cannot prune an optimum. An asymmetric instance has
// separate penalties for entering and leaving, and a tree edge is the cheaper of its two arcs.
#pragma once

#include "kernels/label.hpp"

namespace stagewise::detail {

/// The arcs between a city and one neighbour, in the finer unit; `kLargest` where there is none.
template <class Value>
struct Edge {
  Value outward;
  Value inward;
  int neighbour;
};

template <class Value>
struct SparseGraph {
  Table<int> first;  ///< Where each city's edges start, and where the last city's end.
  Table<Edge<Value>> edges;

  template <class Visit>
  STAGEWISE_HD void for_each_edge(int city, Visit&& visit) const {
    const int end = first[city + 1];
    for (int index = first[city]; index < end; ++index) visit(edges[index]);
  }
};

/// Works in scratch memory, a few arrays over the cities. The caller lists the set in `members`,
/// sets `key` to `kOutside` for all other cities, and fills `entry`, `exit` and `penalty`.
template <class Value, class Cells, bool kSymmetric>
struct PathTree {
  static constexpr int kSides = kSymmetric ? 1 : 2;
  static constexpr int kArrays = 7 + 4 * kSides;
  static constexpr Value kNone = kLargest<Value>;
  static constexpr Value kOutside = kSmallest<Value>;
  static constexpr std::int64_t kImpossible = std::int64_t{1} << 62;

  Cells scratch;
  int cities;
  int size = 0;  ///< Of the set.

  STAGEWISE_HD Cells members() const { return scratch; }
  STAGEWISE_HD Cells key() const { return scratch + cities; }
  STAGEWISE_HD Cells entry() const { return scratch + 2 * cities; }
  STAGEWISE_HD Cells exit() const { return scratch + 3 * cities; }
  /// The tree: twice the neighbour towards the root, plus one if the arc points at the root.
  STAGEWISE_HD Cells parent() const { return scratch + 4 * cities; }
  STAGEWISE_HD Cells fringe() const { return scratch + 5 * cities; }
  STAGEWISE_HD Cells weight() const { return scratch + 6 * cities; }
  /// The penalties, the best ones, the excess and the direction each have a cell for each city
  /// entered, then one for each city left.
  STAGEWISE_HD Cells penalty() const { return scratch + 7 * cities; }
  STAGEWISE_HD Cells best_penalty() const { return penalty() + kSides * cities; }
  STAGEWISE_HD Cells excess() const { return penalty() + 2 * kSides * cities; }
  STAGEWISE_HD Cells direction() const { return penalty() + 3 * kSides * cities; }
  STAGEWISE_HD int left(int city) const { return kSymmetric ? city : cities + city; }

  template <class Visit>
  STAGEWISE_HD void for_each_penalty(Visit&& visit) const {
    for (int index = 0; index < size; ++index) {
      const int city = static_cast<int>(members()[index]);
      visit(city);
      if (!kSymmetric) visit(cities + city);
    }
  }

  /// The two cheapest of some penalised costs.
  struct Cheapest {
    std::int64_t cost = kImpossible / 4;
    std::int64_t runner_up = kImpossible / 4;
    int city = 0;
    int second_city = 0;

    STAGEWISE_HD void offer(std::int64_t candidate, int at) {
      if (candidate < cost) {
        *this = {candidate, cost, at, city};
      } else if (candidate < runner_up) {
        runner_up = candidate;
        second_city = at;
      }
    }
    STAGEWISE_HD std::int64_t without(int at) const { return at == city ? runner_up : cost; }
  };

  struct Relaxed {
    std::int64_t bound = kImpossible;
    std::int64_t inside = 0;  ///< The tree, less the penalties.
    Cheapest entries;
    Cheapest exits;
  };

  /// Prim's algorithm. The fringe of a sparse graph is short, so a scan beats a heap.
  template <class Graph>
  STAGEWISE_HD bool span(const Graph& graph, std::int64_t& total) const {
    const Cells keys = key();
    const Cells open = fringe();
    const Cells penalties = penalty();
    int city = static_cast<int>(members()[0]);
    int waiting = 0;
    for (int joined = 1;; ++joined) {
      keys[city] = kOutside;
      if (joined == size) return true;
      const Value leaving = penalties[left(city)];
      const Value entering = penalties[city];
      graph.for_each_edge(city, [&](const Edge<Value>& edge) {
        const int other = edge.neighbour;
        const Value known = keys[other];
        Value cost =
            kSymmetric || edge.outward != kNone ? edge.outward + leaving + penalties[other] : kNone;
        int from = 2 * city;
        if (!kSymmetric && edge.inward != kNone) {
          const Value inward = edge.inward + entering + penalties[left(other)];
          from += inward < cost ? 1 : 0;
          cost = std::min(cost, inward);
        }
        open[waiting] = other;
        waiting += known == kNone ? 1 : 0;
        keys[other] = std::min(known, cost);
        parent()[other] = cost < known ? from : parent()[other];
      });
      if (waiting == 0) return false;
      int nearest = 0;
      Value least = kNone;
      for (int index = 0; index < waiting; ++index) {
        const Value cost = keys[static_cast<int>(open[index])];
        nearest = cost < least ? index : nearest;
        least = std::min(least, cost);
      }
      city = static_cast<int>(open[nearest]);
      open[nearest] = open[--waiting];
      weight()[city] = least;
      total += least;
      const int link = static_cast<int>(parent()[city]);
      const int tail = link % 2 == 0 ? link / 2 : city;
      ++excess()[left(tail)];
      ++excess()[link / 2 + city - tail];
    }
  }

  /// The bound under the present penalties, for a set of two or more. Leaves its gradient in
  /// `excess`.
  template <class Graph>
  STAGEWISE_HD Relaxed relax(const Graph& graph) const {
    Relaxed result;
    for (int index = 0; index < size; ++index) {
      const int city = static_cast<int>(members()[index]);
      key()[city] = kNone;
      excess()[city] = excess()[left(city)] = kSymmetric ? -2 : -1;
      result.inside -= std::int64_t{penalty()[city]} + penalty()[left(city)];
      if (entry()[city] != kNone)
        result.entries.offer(std::int64_t{entry()[city]} + penalty()[city], city);
      if (exit()[city] != kNone)
        result.exits.offer(std::int64_t{exit()[city]} + penalty()[left(city)], city);
    }
    if (!span(graph, result.inside)) return result;
    const Cheapest& in = result.entries;
    const Cheapest& out = result.exits;
    const bool first_entry =
        in.cost + out.without(in.city) <= in.runner_up + out.cost || in.city != out.city;
    const int entered = first_entry ? in.city : in.second_city;
    const std::int64_t ends = (first_entry ? in.cost : in.runner_up) + out.without(entered);
    if (ends >= kImpossible / 8) return result;
    ++excess()[entered];
    ++excess()[left(entered == out.city ? out.second_city : out.city)];
    result.bound = result.inside + ends;
    return result;
  }

  /// One subgradient step that aims to gain `rise`, and keeps `momentum` sixteenths of the last
  /// one's direction. False if the tree is a path.
  STAGEWISE_HD bool ascend(std::int64_t rise, int momentum, Value largest_penalty) const {
    constexpr int kUnit = 64;
    std::int64_t norm = 0;
    std::int64_t violations = 0;
    for_each_penalty([&](int cell) {
      const Value push =
          kUnit * excess()[cell] + (momentum == 0 ? 0 : direction()[cell] * momentum / 16);
      direction()[cell] = push;
      norm += std::int64_t{push} * push;
      violations |= excess()[cell];
    });
    if (violations == 0) return false;
    const float length = static_cast<float>(rise) * kUnit / static_cast<float>(norm + 1);
    for_each_penalty([&](int cell) {
      const auto moved = penalty()[cell] +
                         static_cast<std::int64_t>(length * static_cast<float>(direction()[cell]));
      penalty()[cell] = static_cast<Value>(
          std::max<std::int64_t>(-largest_penalty, std::min<std::int64_t>(largest_penalty, moved)));
    });
    return true;
  }

  STAGEWISE_HD void remember_penalties() const {
    for_each_penalty([&](int cell) { best_penalty()[cell] = penalty()[cell]; });
  }
};

}  // namespace stagewise::detail
