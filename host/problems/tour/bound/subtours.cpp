#include "host/problems/tour/bound/subtours.hpp"

#include <queue>
#include <utility>

#include "host/methods/disjoint_sets.hpp"

namespace stagewise::detail {
namespace {

constexpr double kCrossedTwice = 2 - 1e-5;

double crossings(const SupportGraph& graph, int vertex) {
  double total = 0;
  for (const SupportGraph::Link& link : graph.links(vertex)) total += link.value;
  return total;
}

/// A whole edge between vertices that are crossed twice hides no violated set (Padberg and
/// Rinaldi).
void shrink_whole_edges(SupportGraph& graph, Separated& found) {
  std::vector<char> violated(graph.size());
  for (bool changed = true; std::exchange(changed, false);) {
    for (int vertex = 0; vertex < graph.size(); ++vertex) {
      while (violated[vertex] == 0) {
        const std::vector<SupportGraph::Link>& links = graph.links(vertex);
        const auto whole = std::ranges::find_if(
            links, [](const auto& link) { return link.value > SupportGraph::kWhole; });
        if (whole == links.end()) break;
        graph.merge(vertex, whole->vertex);
        changed = true;
        violated[vertex] = static_cast<char>(crossings(graph, vertex) < kCrossedTwice);
        if (violated[vertex] != 0) found.cuts.push_back({{graph.members(vertex)}});
      }
    }
  }
}

/// One phase of Nagamochi and Ibaraki's minimum cut. In an order that always takes the vertex most
/// attached to those before, no cut between the ends of an edge is below the later one's attachment
/// at that time. Returns the pairs that no violated set parts, and at least the last two.
std::vector<std::pair<int, int>> inseparable_pairs(const SupportGraph& graph, Separated& found) {
  std::vector<std::pair<int, int>> pairs;
  std::vector<double> attached(graph.size());
  std::vector<char> taken(graph.size());
  Sequence order;
  for (int root = 0; root < graph.size(); ++root) {
    const std::size_t first = order.size();
    std::priority_queue<std::pair<double, int>> queue;
    for (queue.emplace(0, root); !queue.empty();) {
      const int vertex = queue.top().second;
      queue.pop();
      if (std::exchange(taken[vertex], 1) != 0) continue;
      order.push_back(vertex);
      for (const auto& [other, value] : graph.links(vertex)) {
        if (taken[other] != 0) continue;
        queue.emplace(attached[other] += value, other);
        if (attached[other] >= kCrossedTwice) pairs.emplace_back(vertex, other);
        found.work += 60;
      }
    }
    if (order.size() > first + 1) pairs.emplace_back(order[order.size() - 2], order.back());
  }
  return pairs;
}

}  // namespace

Separated find_subtours(SupportGraph graph) {
  Separated found{{}, 300 * Work{graph.size()}};
  shrink_whole_edges(graph, found);
  for (graph = std::move(graph).compact(); graph.size() > 1; graph = std::move(graph).compact()) {
    const std::vector<std::pair<int, int>> pairs = inseparable_pairs(graph, found);
    if (pairs.empty()) break;
    DisjointSets merged(graph.size());
    for (const auto& [one, other] : pairs) {
      const int kept = merged.find(one);
      const int gone = merged.find(other);
      if (!merged.unite(kept, gone)) continue;
      graph.merge(kept, gone);
      if (crossings(graph, kept) < kCrossedTwice) found.cuts.push_back({{graph.members(kept)}});
    }
  }
  return found;
}

}  // namespace stagewise::detail
