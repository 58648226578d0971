#include "host/problems/path/network.hpp"

#include "host/methods/shortest_paths.hpp"
#include "kernels/fine_unit.hpp"

namespace stagewise::detail {

Network::Network(const ConstrainedTourData& data, const Stop& stop)
    : features(features_of(data)), timed(!data.earliest.empty()), order(0) {
  const int given = data.travel.rows;
  const int size = given + (data.closed || given == 1 ? 1 : 0);
  travel = Matrix(size, size);
  arcs = Grid<char>(size, size);
  for (int from = 0; from < size; ++from) {
    for (int to = 0; to < size; ++to) {
      travel(from, to) = from % given == to % given ? 0 : data.travel(from % given, to % given);
      const bool onward =
          from != to && to != 0 && from != sink() && (from != 0 || to != sink() || size == 2);
      arcs(from, to) = onward && data.arcs.has(from % given, to % given) ? 1 : 0;
    }
    earliest.push_back(timed ? data.earliest[from % given] : 0);
    latest.push_back(timed ? data.latest[from % given] : sink());
  }
  if (timed) shortest = shortest_paths(travel, stop);
  order = PartialOrder(sink());
  for (const auto& [first, second] : data.precedences) {
    if (second == 0 || first == sink()) stranded = second == 0 ? first : second;
    if (first != 0 && second != 0 && first != sink() && second != sink()) order.add(first, second);
  }
  tighten(stop);
}

void Network::restrict(const Precedences& pairs, const Stop& stop) {
  for (const auto& [first, second] : pairs) order.add(first, second);
  tighten(stop);
}

void Network::tighten(const Stop& stop) {
  constexpr int kMostRounds = 20;
  bool changed = true;
  for (int round = 0; round < kMostRounds && changed && stranded < 0 && !stop.requested();
       ++round) {
    changed = timed && derive_precedences();
    changed |= remove_arcs(stop);
    changed |= narrow_windows();
  }
}

/// A node comes first if it cannot be reached in time from the other.
bool Network::derive_precedences() {
  bool changed = false;
  for (int first = 1; first < sink(); ++first) {
    for (int second = 1; second < sink(); ++second) {
      if (first == second || earliest[second] + shortest(second, first) <= latest[first]) continue;
      if (order.precedes(second, first)) stranded = first;
      changed |= order.add(first, second);
    }
  }
  return changed;
}

/// Whether `other` can be visited before or after the arc.
bool Network::fits_around(int from, int to, int other) const {
  const std::int64_t arrival = std::max(earliest[from] + travel(from, to), earliest[to]);
  const std::int64_t departure = std::min(latest[to] - travel(from, to), latest[from]);
  return (to != sink() && arrival + shortest(to, other) <= latest[other]) ||
         (from != 0 && earliest[other] + shortest(other, from) <= departure);
}

bool Network::remove_arcs(const Stop& stop) {
  // Most nodes always fit after an arc's head or before its tail, and need no test.
  std::vector<ItemSet> may_not_follow(nodes());
  std::vector<ItemSet> may_not_precede(nodes());
  for (int node = 0; timed && node < nodes(); ++node) {
    for (int other = 1; other < sink(); ++other) {
      if (other == node) continue;
      may_not_follow[node][other] =
          node == sink() || latest[node] + shortest(node, other) > latest[other];
      may_not_precede[node][other] =
          node == 0 || earliest[other] + shortest(other, node) > earliest[node];
    }
  }
  bool changed = false;
  for (int from = 0; from < sink() && (from % 16 != 15 || !stop.requested()); ++from) {
    for (int to = 1; to < nodes(); ++to) {
      if (!has_arc(from, to)) continue;
      bool possible = earliest[from] + step(from, to) <= latest[to];
      if (to == sink()) {
        possible = possible && order.after(from).none();
      } else {
        possible = possible && (from == 0 ? order.before(to).none()
                                          : !order.precedes(to, from) &&
                                                (order.after(from) & order.before(to)).none());
      }
      if (possible && timed) {
        for_each_item(may_not_precede[from] & may_not_follow[to],
                      [&](int other) { possible = possible && fits_around(from, to, other); });
      }
      changed |= !possible;
      arcs(from, to) = possible ? 1 : 0;
    }
  }
  return changed;
}

/// Some arc leads into a node and some arc out of it, and its predecessors and successors need time
/// too.
bool Network::narrow_windows() {
  const Numbers old_earliest = earliest;
  const Numbers old_latest = latest;
  for (int node = 0; node < nodes(); ++node) {
    std::int64_t first_arrival = node == 0 ? 0 : kInfinity;
    std::int64_t last_departure = node == sink() ? kInfinity : -1;
    for (int other = 0; other < nodes(); ++other) {
      if (has_arc(other, node))
        first_arrival = std::min(first_arrival, earliest[other] + step(other, node));
      if (has_arc(node, other))
        last_departure = std::max(last_departure, latest[other] - step(node, other));
      const bool ordered =
          other != node && (node == sink() || (other != sink() && order.precedes(other, node)));
      if (!timed || !ordered) continue;
      earliest[node] = std::max(earliest[node], earliest[other] + shortest(other, node));
      latest[other] = std::min(latest[other], latest[node] - shortest(other, node));
    }
    if (!timed && node != 0) {
      first_arrival =
          std::max<std::int64_t>(first_arrival, node == sink() ? sink() : first_position(node));
      if (node != sink())
        last_departure = std::min<std::int64_t>(last_departure, last_position(node));
    }
    earliest[node] = std::max(earliest[node], first_arrival);
    latest[node] = std::min(latest[node], last_departure);
    if (earliest[node] > latest[node]) {
      stranded = node;
      return false;
    }
  }
  for (int node = 0; node < nodes(); ++node) {
    if (earliest[node] > latest[node]) stranded = node;
  }
  return earliest != old_earliest || latest != old_latest;
}

Network Network::mirrored() const {
  Network mirror = *this;
  mirror.order = PartialOrder(sink());
  const std::int64_t horizon = latest[sink()];
  for (int from = 0; from < nodes(); ++from) {
    mirror.earliest[sink() - from] = horizon - latest[from];
    mirror.latest[sink() - from] = horizon - earliest[from];
    for (int to = 0; to < nodes(); ++to) {
      mirror.travel(sink() - to, sink() - from) = travel(from, to);
      mirror.arcs(sink() - to, sink() - from) = arcs(from, to);
      if (timed) mirror.shortest(sink() - to, sink() - from) = shortest(from, to);
      if (from < sink() && to < sink() && order.precedes(from, to))
        mirror.order.add(sink() - to, sink() - from);
    }
  }
  return mirror;
}

std::int64_t Network::longest_arc() const {
  std::int64_t longest = 0;
  for (std::size_t cell = 0; cell < arcs.cells.size(); ++cell)
    longest = std::max(longest, travel.cells[cell] * arcs.cells[cell]);
  return longest;
}

WalkGraph Network::walk_graph(bool by_position) const {
  WalkGraph graph{0, sink(), travel, earliest, latest, travel};
  for (int node = 0; timed && by_position && node < nodes(); ++node) {
    graph.low[node] = graph.is_inner(node) ? first_position(node) : node;
    graph.high[node] = graph.is_inner(node) ? last_position(node) : node;
  }
  for (std::size_t cell = 0; cell < arcs.cells.size(); ++cell) {
    if (arcs.cells[cell] == 0) {
      graph.step.cells[cell] = -1;
    } else if (!timed || by_position) {
      graph.step.cells[cell] = 1;
    }
  }
  return graph;
}

Matrix Network::reduced_costs(const Numbers& multipliers, int unit_bits) const {
  Matrix costs = travel;
  for (int from = 0; from < nodes(); ++from) {
    for (int to = 0; to < nodes(); ++to)
      costs(from, to) = to_fine(costs(from, to), unit_bits) - multipliers[to];
  }
  return costs;
}

Sequence Network::visits(const Sequence& walk) const {
  Sequence counts(nodes());
  counts.front() = counts.back() = 1;
  for (const int node : walk) ++counts[node];
  return counts;
}

}  // namespace stagewise::detail
