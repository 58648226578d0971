#include "host/common/tour_search/tour_searcher.hpp"

#include "host/common/tour_search/tour_heuristic.hpp"

namespace stagewise::detail {
namespace {

constexpr int kNeighbours = 10;
constexpr int kMostCitiesToRestart = 600;

}  // namespace

TourSearcher::TourSearcher(const Distances& distances, const Grid<char>& arcs,
                           const TourGraph& graph)
    : distances_(distances), graph_(graph) {
  if (arcs.rows == 0) return;
  Matrix matrix = distances.to_matrix();
  const std::int64_t penalty =
      std::min(2 * distances.longest() * arcs.rows + 1, kInfinity / (arcs.rows + 64));
  for (std::size_t cell = 0; cell < arcs.cells.size(); ++cell)
    matrix.cells[cell] =
        arcs.cells[cell] != 0 ? matrix.cells[cell] : std::max(penalty, distances.longest());
  penalised_ = distances.symmetric() ? Distances(matrix) : Distances(matrix).directed();
}

const NearCities& TourSearcher::neighbours(const Stop& stop) const {
  std::call_once(listed_, [&] { neighbours_.emplace(lengths(), kNeighbours, stop); });
  return *neighbours_;
}

std::vector<NodePair> TourSearcher::near_edges(const TourGraph& graph, int count,
                                               const Stop& stop) const {
  std::vector<NodePair> edges = neighbours(stop).shortest_arcs(count);
  for (NodePair& edge : edges) edge = graph.edge(edge.first, edge.second);
  return edges;
}

Work TourSearcher::learn_from(const TourProgram& program, const Stop& stop) {
  const std::size_t count = graph_.doubled() ? 8 : 6;
  const TourDuals& duals = program.duals();
  used_edges_ = program.used_edges();
  // Few edges whose reduced cost is above the longest that the programme uses would make a list.
  std::int64_t longest = 0;
  for (const auto& [one, other] : used_edges_) {
    if (graph_.is_free(one, other))
      longest = std::max(longest, std::abs(graph_.length(one, other)));
  }
  std::vector<std::vector<std::pair<std::int64_t, Neighbour>>> best(distances_.size());
  const auto offer = [&](int from, int to, std::int64_t cost) {
    auto& list = best[from];
    if (list.size() == count && cost > list.back().first) return;
    const std::pair entry(cost, Neighbour{distances_(from, to), to});
    list.insert(std::upper_bound(list.begin(), list.end(), entry), entry);
    if (list.size() > count) list.pop_back();
  };
  const auto offer_edge = [&](const PricedEdge& edge) {
    const auto [from, to] = graph_.arc(edge.one, edge.other);
    offer(from, to, edge.cost);
    if (!graph_.doubled()) offer(to, from, edge.cost);
    return true;
  };
  if (!duals.for_each_edge(duals.unit().of(longest), stop, offer_edge)) return 0;
  for (const auto& [one, other] : graph_.fixed_edges()) {
    if (const auto [from, to] = graph_.arc(one, other); from != to)
      offer_edge({one, other, -kInfinity});
  }
  favoured_.assign(best.size(), {});
  for (std::size_t city = 0; city < best.size(); ++city) {
    std::vector<Neighbour>& list = favoured_[city];
    for (const auto& [cost, neighbour] : best[city]) list.push_back(neighbour);
    std::sort(list.begin(), list.end());
  }
  return 2 * duals.pass_work();
}

Sequence TourSearcher::improve(const Sequence& start, Effort effort) const {
  const CandidateLists& candidates =
      favoured_.empty() ? neighbours(effort.stop).nearest : favoured_;
  // Some runs start afresh, in case the best tour is in a deep trap.
  if (!start.empty() && (effort.seed % 2 == 0 || distances_.size() > kMostCitiesToRestart))
    return improve_tour(lengths(), candidates, start, effort);
  const PathSet greedy = graph_.greedy_tour(
      used_edges_.empty() ? near_edges(graph_, kNeighbours, effort.stop) : used_edges_,
      effort.stop);
  return improve_tour(lengths(), candidates, graph_.cities_of(greedy), effort);
}

}  // namespace stagewise::detail
