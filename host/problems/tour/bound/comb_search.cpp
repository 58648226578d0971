#include "host/problems/tour/bound/comb_search.hpp"

#include <array>
#include <cmath>
#include <utility>

#include "host/methods/disjoint_sets.hpp"

namespace stagewise::detail {
namespace {

constexpr double kNoMove = 1e9;

/// Maximum flows by shortest augmenting paths, in a small undirected graph.
class FlowNetwork {
 public:
  explicit FlowNetwork(int vertices) : arcs_(vertices), entered_by_(vertices), seen_(vertices) {}

  void add(int one, int other, double capacity) {
    for (const auto& [from, to] : {std::pair(one, other), std::pair(other, one)}) {
      arcs_[from].push_back(size_of(heads_));
      heads_.push_back(to);
      capacities_.push_back(capacity);
    }
  }

  /// The source's side of a minimum cut, or nothing if that has at least `enough`.
  const Sequence& minimum_cut(int source, int sink, double enough, Work& work) {
    residual_ = capacities_;
    for (double total = 0; reaches(source, sink, work);) {
      double flow = enough;
      for (int at = sink; at != source; at = heads_[entered_by_[at] ^ 1])
        flow = std::min(flow, residual_[entered_by_[at]]);
      for (int at = sink; at != source; at = heads_[entered_by_[at] ^ 1]) {
        residual_[entered_by_[at]] -= flow;
        residual_[entered_by_[at] ^ 1] += flow;
      }
      total += flow;
      if (total < enough) continue;
      reached_.clear();
      break;
    }
    return reached_;
  }

  bool was_reached(int vertex) const { return seen_[vertex] == search_; }

 private:
  bool reaches(int source, int sink, Work& work) {
    reached_ = {source};
    seen_[source] = ++search_;
    for (std::size_t next = 0; next < reached_.size() && !was_reached(sink); ++next) {
      for (const int arc : arcs_[reached_[next]]) {
        if (residual_[arc] <= 1e-6 || was_reached(heads_[arc])) continue;
        seen_[heads_[arc]] = search_;
        entered_by_[heads_[arc]] = arc;
        reached_.push_back(heads_[arc]);
      }
    }
    work += 12 * size_of(reached_);
    return was_reached(sink);
  }

  std::vector<Sequence> arcs_;
  Sequence heads_;
  std::vector<double> capacities_;
  std::vector<double> residual_;
  Sequence entered_by_;
  Sequence seen_;
  Sequence reached_;
  int search_ = 0;
};

/// A blossom is violated if its handle's edges are less than 1 from whole numbers with an odd sum.
double most_distance(bool tightened) { return tightened ? 1.5 : 1; }

}  // namespace

CombSearch::CombSearch(const SupportGraph& graph, Random& random, Separated& found)
    : graph_(graph),
      random_(random),
      found_(found),
      places_(graph.size()),
      moves_(graph.size()),
      barred_until_(graph.size()),
      listed_(graph.size()),
      marks_(graph.size()) {}

void CombSearch::try_blossoms(bool exact, bool tightened) {
  std::vector<FractionalEdge> edges;
  std::vector<Sequence> components;
  for (int vertex = 0; vertex < graph_.size(); ++vertex) {
    components.push_back({vertex});
    for (const auto& [other, value] : graph_.links(vertex)) {
      if (other < vertex && value < SupportGraph::kWhole)
        edges.push_back({std::min(value, 1 - value) + random_.unit() * 1e-7, vertex, other});
    }
  }
  std::ranges::stable_sort(edges, std::greater(), &FractionalEdge::weight);
  found_.work += 200 * Work{graph_.size()};
  DisjointSets joined(graph_.size());
  for (const FractionalEdge& edge : edges) {
    int kept = joined.find(edge.one);
    int gone = joined.find(edge.other);
    if (components[kept].size() < components[gone].size()) std::swap(kept, gone);
    if (!joined.unite(kept, gone)) continue;
    components[kept].insert(components[kept].end(), components[gone].begin(),
                            components[gone].end());
    components[gone].clear();
    try_handle(components[kept], tightened);
  }
  for (const Sequence& component : components) {
    if (exact && component.size() > 3) try_minimum_cuts(component, edges, tightened);
  }
}

/// Gusfield's form of the Gomory–Hu tree.
void CombSearch::try_minimum_cuts(const Sequence& component,
                                  const std::vector<FractionalEdge>& edges, bool tightened) {
  Sequence local(graph_.size(), -1);
  for (int index = 0; index < size_of(component); ++index) local[component[index]] = index;
  FlowNetwork network(size_of(component));
  for (const FractionalEdge& edge : edges) {
    if (local[edge.one] >= 0) network.add(local[edge.one], local[edge.other], edge.weight);
  }
  Sequence parent(component.size());
  Sequence handle;
  for (int source = 1; source < size_of(component); ++source) {
    const int sink = parent[source];
    const Sequence& side = network.minimum_cut(source, sink, most_distance(tightened), found_.work);
    if (side.empty()) continue;
    handle.clear();
    for (const int index : side) {
      if (index != source && parent[index] == sink) parent[index] = source;
      handle.push_back(component[index]);
    }
    if (sink != 0 && network.was_reached(parent[sink]))
      parent[source] = std::exchange(parent[sink], source);
    try_handle(handle, tightened);
  }
}

void CombSearch::try_handle(const Sequence& handle, bool tightened) {
  if (handle.size() < 3) return;
  found_.work += 15 * size_of(handle);
  std::vector<std::pair<int, int>> teeth;
  std::pair<int, int> most_even;
  double distance = 0;
  double least_switch = kNoMove;
  for (const int vertex : handle) marks_[vertex] = 1;
  for (const int vertex : handle) {
    for (const auto& [other, value] : graph_.links(vertex)) {
      if (marks_[other] != 0) continue;
      distance += std::min(value, 1 - value);
      if (value > 0.5) teeth.emplace_back(vertex, other);
      if (std::abs(1 - 2 * value) >= least_switch) continue;
      least_switch = std::abs(1 - 2 * value);
      most_even = {vertex, other};
    }
  }
  for (const int vertex : handle) marks_[vertex] = 0;
  if (teeth.size() % 2 == 0) {
    distance += least_switch;
    if (std::erase(teeth, most_even) == 0) teeth.push_back(most_even);
  }
  if (distance > most_distance(tightened) - kLeastViolation / 2 || teeth.size() < 3) return;

  // Where two teeth meet, their common vertex changes sides and both go.
  TourCut comb{{handle}};
  for (const auto& [inside, outside] : teeth) {
    const auto met = std::find_if(comb.sets.begin() + 1, comb.sets.end(),
                                  [one = inside, other = outside](const Sequence& tooth) {
                                    return tooth[0] == one || tooth[1] == other;
                                  });
    if (met == comb.sets.end()) {
      comb.sets.push_back({inside, outside});
      continue;
    }
    if ((*met)[0] == inside) {
      std::erase(comb.sets[0], inside);
    } else {
      comb.sets[0].push_back(outside);
    }
    comb.sets.erase(met);
  }
  if (comb.is_valid(graph_.size())) tighten(comb, tightened ? 25 : 0);
}

double CombSearch::crossings_at(int vertex, Place place) const {
  double total = 0;
  for (const auto& [other, value] : graph_.links(vertex)) {
    const Place far = places_[other];
    const int teeth = far.tooth == place.tooth ? 0 : (far.tooth >= 0) + (place.tooth >= 0);
    total += value * ((far.in_handle ^ place.in_handle) + teeth);
  }
  return total;
}

/// Finds the vertex's best move. A vertex that no boundary touches has no move.
void CombSearch::rate(int vertex) {
  const Place now = places_[vertex];
  const double before = crossings_at(vertex, now);
  Move& best = moves_[vertex] = {now, kNoMove};
  found_.work += 15;
  if (before == 0) return;
  if (std::exchange(listed_[vertex], 1) == 0) movable_.push_back(vertex);
  const auto consider = [&](Place place) {
    const double change = crossings_at(vertex, place) - before;
    if (change < best.change) best = {place, change};
  };
  consider({1 - now.in_handle, now.tooth});
  for (const SupportGraph::Link& link : graph_.links(vertex)) {
    const int tooth = places_[link.vertex].tooth;
    if (tooth == now.tooth) continue;
    consider({0, tooth});
    consider({1, tooth});
  }
  best.change += random_.unit() * 2e-4;
  found_.work += 70;
}

void CombSearch::tighten(const TourCut& comb, int patience) {
  Sequence placed = comb.sets[0];
  for (const int vertex : placed) places_[vertex].in_handle = 1;
  std::vector<std::array<int, 2>> sizes(comb.teeth());
  for (int tooth = 0; tooth < comb.teeth(); ++tooth) {
    for (const int vertex : comb.sets[tooth + 1]) {
      places_[vertex].tooth = tooth;
      ++sizes[tooth][places_[vertex].in_handle];
      placed.push_back(vertex);
    }
  }
  for (std::size_t index = 0; patience > 0 && index < placed.size(); ++index) {
    const int vertex = placed[index];
    if (listed_[vertex] == 0) rate(vertex);
    if (listed_[vertex] == 0) continue;
    for (const SupportGraph::Link& link : graph_.links(vertex)) {
      if (listed_[link.vertex] == 0) rate(link.vertex);
    }
  }

  double slack = graph_.slack(comb, marks_);
  double least = slack;
  std::vector<std::pair<int, Place>> since_best;
  for (int step = 1; size_of(since_best) < patience; ++step) {
    int chosen = -1;
    double best = kNoMove;
    for (const int vertex : movable_) {
      if (moves_[vertex].change >= best || barred_until_[vertex] >= step) continue;
      const Place place = places_[vertex];
      if (place.tooth >= 0 && sizes[place.tooth][place.in_handle] == 1) continue;
      best = moves_[vertex].change;
      chosen = vertex;
    }
    found_.work += 2 * size_of(movable_);
    if (chosen < 0) break;
    const Place from = places_[chosen];
    const Place to = moves_[chosen].to;
    slack += crossings_at(chosen, to) - crossings_at(chosen, from);
    if (from.tooth >= 0) --sizes[from.tooth][from.in_handle];
    if (to.tooth >= 0) ++sizes[to.tooth][to.in_handle];
    places_[chosen] = to;
    placed.push_back(chosen);
    since_best.emplace_back(chosen, from);
    barred_until_[chosen] = step + 10 + random_.below(20);
    rate(chosen);
    for (const SupportGraph::Link& link : graph_.links(chosen)) rate(link.vertex);
    if (slack >= least - 1e-6) continue;
    least = slack;
    since_best.clear();
  }
  for (const auto& [vertex, place] : reversed(std::move(since_best))) places_[vertex] = place;
  if (least < -kLeastViolation) report(placed, comb.teeth());
  for (const int vertex : placed) places_[vertex] = {};
  for (const int vertex : movable_) listed_[vertex] = 0, barred_until_[vertex] = 0;
  movable_.clear();
}

void CombSearch::report(const Sequence& vertices, int teeth) {
  TourCut comb{std::vector<Sequence>(teeth + 1)};
  for (const int vertex : vertices) {
    const Place place = std::exchange(places_[vertex], {});
    const Sequence& nodes = graph_.members(vertex);
    const auto add_to = [&](Sequence& set) { set.insert(set.end(), nodes.begin(), nodes.end()); };
    if (place.in_handle != 0) add_to(comb.sets[0]);
    if (place.tooth >= 0) add_to(comb.sets[place.tooth + 1]);
    found_.work += 10 * size_of(nodes);
  }
  found_.cuts.push_back(std::move(comb));
}

}  // namespace stagewise::detail
