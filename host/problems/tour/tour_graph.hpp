#pragma once

#include <array>

#include "host/problems/arcs.hpp"
#include "host/problems/distances.hpp"

namespace stagewise::detail {

using NodePair = std::pair<int, int>;

/// Node-disjoint paths, which grow an edge at a time until they are one cycle.
class PathSet {
 public:
  explicit PathSet(int nodes) : beside_(nodes, {-1, -1}), far_end_(identity(nodes)) {}

  int degree(int node) const { return (beside_[node][0] >= 0) + (beside_[node][1] >= 0); }
  bool has(int one, int other) const {
    return beside_[one][0] == other || beside_[one][1] == other;
  }
  /// For a node of degree 0 or 1, the other end of its path.
  int far_end(int node) const { return far_end_[node]; }
  int edges() const { return edges_; }

  /// Whether the edge gives no node a third one, and closes no cycle short of a tour.
  bool admits(int one, int other) const {
    return degree(one) < 2 && degree(other) < 2 && one != other &&
           (far_end_[one] != other || edges_ + 1 == size_of(beside_));
  }
  void add(int one, int other);

  /// The nodes in order, from node 0, once there are as many edges as nodes.
  Sequence cycle() const;

 private:
  std::vector<std::array<int, 2>> beside_;
  Sequence far_end_;
  int edges_ = 0;
};

/// The undirected graph whose tours are an instance's. Where direction matters each city is doubled
/// (Jonker and Volgenant): node c is arrived at, node n + c is left, and a fixed edge joins them.
class TourGraph {
 public:
  /// For three or more cities.
  TourGraph(const Distances& distances, const Arcs& arcs, const std::vector<NodePair>& fixed,
            bool doubled);

  int size() const { return doubled_ ? 2 * cities_ : cities_; }
  bool doubled() const { return doubled_; }

  /// Whether the fixed edges alone rule out every tour.
  bool contradictory() const { return contradictory_; }
  const std::vector<NodePair>& fixed_edges() const { return fixed_edges_; }
  const PathSet& fixed_paths() const { return fixed_; }
  std::int64_t fixed_length() const { return fixed_length_; }

  /// Whether the edge stands for one between two cities, allowed or not.
  bool joins_cities(int one, int other) const {
    return !doubled_ || (one < cities_) != (other < cities_);
  }

  /// Whether a tour may use the edge or leave it.
  bool is_free(int one, int other) const {
    return joins_cities(one, other) && fixed_.admits(one, other) && allows(one, other);
  }

  std::int64_t length(int one, int other) const {
    const auto [from, to] = arc(one, other);
    return (*distances_)(from, to);
  }

  /// The least of zero and the lengths of the free edges.
  std::int64_t least_length() const;

  /// The cities of an edge, in the direction of travel if there is one.
  NodePair arc(int one, int other) const {
    return doubled_ ? NodePair{std::max(one, other) - cities_, std::min(one, other)}
                    : NodePair{one, other};
  }
  NodePair edge(int from, int to) const { return {doubled_ ? cities_ + from : from, to}; }

  /// Every edge has a higher node from `first_high()` on, and a lower one below `end_low(high)`.
  int first_high() const { return doubled_ ? cities_ : 1; }
  int end_low(int high) const { return doubled_ ? cities_ : high; }

  /// Takes the fixed edges, then those of `preferred` that fit, and then joins each path to the
  /// nearest other one. The cycle has forbidden edges only where that left no choice.
  PathSet greedy_tour(const std::vector<NodePair>& preferred, const Stop& stop) const;

  Sequence cities_of(const PathSet& tour) const;

 private:
  bool allows(int one, int other) const {
    const auto [from, to] = arc(one, other);
    return arcs_->has(from, to);
  }
  void fix(NodePair edge);

  const Distances* distances_;
  const Arcs* arcs_;
  int cities_;
  bool doubled_;
  bool contradictory_ = false;
  PathSet fixed_;
  std::vector<NodePair> fixed_edges_;
  std::int64_t fixed_length_ = 0;
};

}  // namespace stagewise::detail
