#include "host/problems/tour/tour_graph.hpp"

namespace stagewise::detail {

void PathSet::add(int one, int other) {
  const int first_end = far_end_[one];
  const int second_end = far_end_[other];
  far_end_[first_end] = second_end;
  far_end_[second_end] = first_end;
  beside_[one][degree(one)] = other;
  beside_[other][degree(other)] = one;
  ++edges_;
}

Sequence PathSet::cycle() const {
  Sequence nodes{0, beside_[0][0]};
  while (nodes.size() < beside_.size()) {
    const auto [one, other] = beside_[nodes.back()];
    nodes.push_back(one == nodes[nodes.size() - 2] ? other : one);
  }
  return nodes;
}

TourGraph::TourGraph(const Distances& distances, const Arcs& arcs,
                     const std::vector<NodePair>& fixed, bool doubled)
    : distances_(&distances),
      arcs_(&arcs),
      cities_(distances.size()),
      doubled_(doubled),
      fixed_(size()) {
  for (int city = 0; doubled && city < cities_; ++city) fix(edge(city, city));
  for (const auto& [from, to] : fixed) {
    contradictory_ |= from == to || !arcs.has(from, to);
    fix(edge(from, to));
  }
}

void TourGraph::fix(NodePair edge) {
  const auto [one, other] = edge;
  if (fixed_.has(one, other)) return;
  contradictory_ |= !fixed_.admits(one, other);
  // An edge that completes the tour stays free, so that there is a move to make.
  if (contradictory_ || fixed_.edges() + 1 == size()) return;
  fixed_.add(one, other);
  fixed_edges_.push_back(edge);
  fixed_length_ += length(one, other);
}

std::int64_t TourGraph::least_length() const {
  std::int64_t least = 0;
  for (int high = first_high(); distances_->any_negative() && high < size(); ++high) {
    for (int low = 0; low < end_low(high); ++low) {
      if (is_free(high, low)) least = std::min(least, length(high, low));
    }
  }
  return least;
}

PathSet TourGraph::greedy_tour(const std::vector<NodePair>& preferred, const Stop& stop) const {
  PathSet tour = fixed_;
  for (const auto& [one, other] : preferred) {
    if (tour.admits(one, other) && is_free(one, other)) tour.add(one, other);
  }
  Sequence ends = identity(size());
  std::erase_if(ends, [&](int node) { return tour.degree(node) == 2; });
  for (int end = ends.empty() ? 0 : ends[0]; tour.edges() < size();) {
    const bool hurried = stop.requested();
    int nearest = -1;
    std::int64_t least = kLargest<std::int64_t>;
    for (int place = size_of(ends) - 1; place >= 0 && (!hurried || nearest < 0); --place) {
      const int other = ends[place];
      if (tour.degree(other) == 2) {
        ends[place] = ends.back();
        ends.pop_back();
      } else if (tour.admits(end, other) && joins_cities(end, other)) {
        const std::int64_t cost = allows(end, other) ? length(end, other) : kInfinity;
        if (cost < least) nearest = other;
        least = std::min(least, cost);
      }
    }
    const int next = tour.far_end(nearest);
    tour.add(end, nearest);
    end = next;
  }
  return tour;
}

Sequence TourGraph::cities_of(const PathSet& tour) const {
  // Node 0 got its fixed edge first, so the cycle runs in the direction of travel.
  Sequence nodes = tour.cycle();
  std::erase_if(nodes, [&](int node) { return node >= cities_; });
  return nodes;
}

}  // namespace stagewise::detail
