#include "host/problems/tour/heuristic/tour_searcher.hpp"

#include "host/problems/tour/heuristic/crossover.hpp"
#include "host/problems/tour/heuristic/lin_kernighan.hpp"
#include "host/problems/tour/heuristic/patching.hpp"

namespace stagewise::detail {
namespace {

constexpr int kNeighbours = 10;
constexpr int kMostCitiesToRestart = 600;
constexpr double kFreshShare = 0.6;
/// A fresh start needs this much work for each city to come near the best tour.
constexpr Work kFreshWork = 30'000;

}  // namespace

TourSearcher::TourSearcher(const Distances& distances, const Arcs& arcs, const TourGraph& graph)
    : distances_(distances), graph_(graph) {
  if (arcs.all()) return;
  Matrix matrix = distances.to_matrix();
  const std::int64_t penalty =
      std::min(2 * distances.longest() * matrix.rows + 1, kInfinity / (matrix.rows + 64));
  for (std::size_t cell = 0; cell < matrix.cells.size(); ++cell) {
    if (arcs.allowed.cells[cell] == 0) matrix.cells[cell] = std::max(penalty, distances.longest());
  }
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

std::shared_ptr<const TourSearcher::Hints> TourSearcher::hints() const {
  const std::scoped_lock lock(mutex_);
  return hints_;
}

Sequence TourSearcher::patch(const std::vector<NodePair>& assignment, const Stop& stop) const {
  Sequence successors(distances_.size(), -1);
  for (const auto& [one, other] : assignment) {
    if (const auto [from, to] = graph_.arc(one, other); from != to) successors[from] = to;
  }
  Sequence sorted = successors;
  std::ranges::sort(sorted);
  if (sorted != identity(distances_.size())) return {};
  return patch_cycles(lengths(), successors, stop);
}

Work TourSearcher::learn_from(const TourProgram& program, const Stop& stop) {
  const std::size_t count = graph_.doubled() ? 8 : 6;
  const TourDuals& duals = program.duals();
  const auto learnt = std::make_shared<Hints>(*hints());
  auto& [favoured, used_edges, patched] = *learnt;
  if (graph_.doubled() && used_edges.empty()) patched = patch(program.first_edges(), stop);
  used_edges = program.used_edges();
  // Few edges whose reduced cost is above the longest that the programme uses would make a list.
  std::int64_t longest = 0;
  for (const auto& [one, other] : used_edges) {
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
  favoured.assign(best.size(), {});
  for (std::size_t city = 0; city < best.size(); ++city) {
    std::vector<Neighbour>& list = favoured[city];
    for (const auto& [cost, neighbour] : best[city]) list.push_back(neighbour);
    std::sort(list.begin(), list.end());
  }
  const std::scoped_lock lock(mutex_);
  hints_ = learnt;
  return 2 * duals.pass_work();
}

Sequence TourSearcher::improve(const Sequence& start, Effort effort) const {
  const std::shared_ptr<const Hints> known = hints();
  const auto& [favoured, used_edges, patched] = *known;
  const CandidateLists& candidates = favoured.empty() ? neighbours(effort.stop).nearest : favoured;
  const auto run = [&](Sequence from) {
    return improve_tour(lengths(), candidates, std::move(from), effort);
  };
  if (!patched.empty() &&
      (start.empty() || cycle_length(lengths(), patched) < cycle_length(lengths(), start)))
    return run(patched);
  // The best tour may be in traps that only a fresh start avoids. A long first run is hard to
  // match, unless the fractional tour guides the second.
  const bool worth_restarting =
      distances_.size() <= kMostCitiesToRestart ||
      (!used_edges.empty() && effort.work >= kFreshWork * distances_.size());
  if (!start.empty() && (!worth_restarting || Random(~effort.seed).unit() >= kFreshShare))
    return run(start);
  const Sequence fresh = run(graph_.cities_of(graph_.greedy_tour(
      used_edges.empty() ? near_edges(graph_, kNeighbours, effort.stop) : used_edges,
      effort.stop)));
  return start.empty() ? fresh : recombine(lengths(), fresh, start);
}

}  // namespace stagewise::detail
