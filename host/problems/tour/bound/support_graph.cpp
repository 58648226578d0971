#include "host/problems/tour/bound/support_graph.hpp"

#include <array>

namespace stagewise::detail {

SupportGraph::SupportGraph(int nodes) : links_(nodes), members_(nodes) {
  for (int node = 0; node < nodes; ++node) members_[node] = {node};
}

double SupportGraph::value(int one, int other) const {
  for (const Link& link : links_[one]) {
    if (link.vertex == other) return link.value;
  }
  return 0;
}

void SupportGraph::add(int one, int other, double value) {
  for (const auto& [from, to] : {std::pair(one, other), std::pair(other, one)}) {
    std::vector<Link>& links = links_[from];
    const auto known = std::ranges::find(links, to, &Link::vertex);
    if (known == links.end()) {
      links.push_back({to, value});
    } else {
      known->value += value;
    }
  }
}

void SupportGraph::merge(int kept, int gone) {
  for (const auto& [vertex, value] : links_[gone]) {
    std::erase_if(links_[vertex], [&](const Link& link) { return link.vertex == gone; });
    if (vertex != kept) add(kept, vertex, value);
  }
  links_[gone].clear();
  if (members_[kept].size() < members_[gone].size()) members_[kept].swap(members_[gone]);
  members_[kept].insert(members_[kept].end(), members_[gone].begin(), members_[gone].end());
  members_[gone].clear();
}

SupportGraph SupportGraph::compact() && {
  SupportGraph result(0);
  Sequence renamed(size());
  for (int vertex = 0; vertex < size(); ++vertex) {
    if (members_[vertex].empty()) continue;
    renamed[vertex] = result.size();
    result.links_.push_back(std::move(links_[vertex]));
    result.members_.push_back(std::move(members_[vertex]));
  }
  for (std::vector<Link>& links : result.links_) {
    for (Link& link : links) link.vertex = renamed[link.vertex];
  }
  return result;
}

void SupportGraph::shrink_paths(const Sequence& order, Random& random) {
  for (const int vertex : order) {
    const std::vector<Link>& links = links_[vertex];
    if (links.size() == 2 && links[0].value > kWhole && links[1].value > kWhole)
      merge(links[random.below(2)].vertex, vertex);
  }
}

/// Three vertices with a value of 2 between them are crossed twice, as are the two of a whole edge.
void SupportGraph::shrink_around(int vertex, bool any_whole_edge) {
  std::array<int, 2> taken{-1, -1};
  for (const Link& one : links_[vertex]) {
    if (any_whole_edge && taken[0] < 0 && one.value > kWhole) taken = {one.vertex, -1};
    for (const Link& other : links_[vertex]) {
      if (one.vertex >= other.vertex) continue;
      const double third = value(one.vertex, other.vertex);
      if (third == 0 || one.value + other.value + third < 1 + kWhole) continue;
      if (one.value > kWhole || other.value > kWhole) {
        taken = {one.value > kWhole ? one.vertex : other.vertex, -1};
      } else if (third <= kWhole) {
        taken = {one.vertex, other.vertex};
      }
    }
  }
  for (const int other : taken) {
    if (other >= 0) merge(vertex, other);
  }
}

SupportGraph SupportGraph::shrunk(double chance, Random& random) const {
  constexpr int kPasses = 3;
  SupportGraph graph = *this;
  Sequence order = identity(size());
  random.shuffle(order);
  graph.shrink_paths(order, random);
  for (int pass = 0; pass < kPasses; ++pass) {
    for (const int vertex : order) {
      if (!graph.links_[vertex].empty() && random.unit() < chance)
        graph.shrink_around(vertex, random.unit() < chance);
    }
    graph.shrink_paths(order, random);
  }
  return std::move(graph).compact();
}

double SupportGraph::slack(const TourCut& cut, std::vector<char>& marks) const {
  double total = -cut.least();
  for (const Sequence& set : cut.sets) {
    for (const int vertex : set) marks[vertex] = 1;
    for (const int vertex : set) {
      for (const Link& link : links_[vertex]) total += marks[link.vertex] == 0 ? link.value : 0;
    }
    for (const int vertex : set) marks[vertex] = 0;
  }
  return total;
}

}  // namespace stagewise::detail
