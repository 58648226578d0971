#include "host/problems/tour/formulations/reduced_graph.hpp"

#include "host/problems/tour/formulations/node_costs.hpp"

namespace stagewise::detail {
namespace {

constexpr std::int64_t kMostGap = std::int64_t{1} << 48;
constexpr std::size_t kMostEdgesForANode = 64;

}  // namespace

ReducedGraph::ReducedGraph(const TourDuals& priced, std::int64_t allowed, const Stop& stop)
    : duals(&priced), gap(allowed), forced(priced.graph().fixed_paths()), work(priced.pass_work()) {
  const auto nodes = static_cast<std::size_t>(priced.graph().size());
  const bool listed =
      gap <= kMostGap && priced.for_each_edge(gap, stop, [&](const PricedEdge& edge) {
        if (-edge.cost <= gap || !settle(edge, true)) edges.push_back({edge});
        return edges.size() <= kMostEdgesForANode * nodes;
      });
  if (!listed) verdict = Verdict::kTooDense;
  while (verdict == Verdict::kOpen && narrow())
    work += 25 * size_of(edges) + 5 * Work{priced.graph().size()};
}

/// Forces an edge or leaves it out. Returns false for one that would complete the tour, which stays
/// so that there is a move to make.
bool ReducedGraph::settle(const PricedEdge& edge, bool take) {
  if (take && !forced.admits(edge.one, edge.other)) {
    verdict = Verdict::kNoTour;
    return true;
  }
  if (take) {
    if (forced.edges() + 1 == duals->graph().size()) return false;
    forced.add(edge.one, edge.other);
    forced_edges.emplace_back(edge.one, edge.other);
  }
  spent += std::max<std::int64_t>(0, take ? edge.cost : -edge.cost);
  return true;
}

/// The two ends of an edge have no other edge in common, so what each must pay adds up. Returns
/// whether anything was settled.
bool ReducedGraph::narrow() {
  const int nodes = duals->graph().size();
  std::vector<NodeCosts> costs(nodes);
  for (const Edge& edge : edges) {
    costs[edge.one].add(edge.cost);
    costs[edge.other].add(edge.cost);
  }
  Sequence needs(nodes);
  for (int node = 0; node < nodes; ++node) {
    needs[node] = need(node);
    if (costs[node].taking(needs[node]) == NodeCosts::kUnreachable) verdict = Verdict::kNoTour;
  }
  const std::int64_t room = gap - spent;
  if (room < 0) verdict = Verdict::kNoTour;
  std::vector<Edge> unsettled;
  for (Edge edge : edges) {
    std::int64_t taking = 2 * edge.cost - std::max<std::int64_t>(0, edge.cost);
    std::int64_t leaving = -std::max<std::int64_t>(0, -edge.cost);
    for (const int node : {edge.one, edge.other}) {
      taking += costs[node].taking(needs[node] - 1, edge.cost);
      leaving += costs[node].taking(needs[node], edge.cost);
    }
    const bool can_take = taking <= room && forced.admits(edge.one, edge.other);
    if (!can_take && leaving > room) verdict = Verdict::kNoTour;
    if (verdict != Verdict::kOpen) return false;
    if ((!can_take || leaving > room) && settle(edge, can_take)) continue;
    edge.regret = static_cast<double>(std::min(room, std::max(taking, leaving))) /
                  static_cast<double>(room + 1);
    unsettled.push_back(edge);
  }
  edges.swap(unsettled);
  return edges.size() < unsettled.size();
}

}  // namespace stagewise::detail
