#include "host/problems/tour/bound/tour_relaxation.hpp"

#include "host/methods/assignment.hpp"

namespace stagewise::detail {
namespace {

constexpr std::int64_t kNoArc = kLargest<std::int64_t>;

}  // namespace

/// The path tree of all cities but the first, which makes it a 1-tree.
template <bool kSymmetric>
class TourRelaxation::Ascent {
 public:
  using Tree = PathTree<std::int64_t, std::int64_t*, kSymmetric>;

  Ascent(TourRelaxation& root, std::int64_t limit, const Stop& stop)
      : root_(root),
        cities_(root.distances_->size()),
        unit_(std::int64_t{1} << root.unit_bits),
        allowed_(limit * unit_),
        stop_(stop),
        scratch_(std::size_t{Tree::kArrays} * cities_),
        tree_{scratch_.data(), cities_} {
    tree_.key()[0] = Tree::kOutside;
    for (int city = 1; city < cities_; ++city) tree_.members()[tree_.size++] = city;
    std::copy(root.penalty.begin(), root.penalty.end(), tree_.best_penalty());
  }

  Work tighten(Work budget) {
    // The step starts long and is halved each time the bound has stalled.
    const int patience = root_.fresh_ ? 12 + cities_ / 4 : 12;
    // Clustered cities need long strides in one direction, which only high momentum gives.
    const int momentum = root_.fresh_ ? 15 : 10;
    int halvings = root_.fresh_ ? 0 : 2;
    root_.fresh_ = false;
    for (; halvings < 10 && work_ < budget && open(); ++halvings) {
      root_.bound_ = std::max(root_.bound_, climb(halvings, patience, momentum, budget));
      if (open() && !root_.edges.empty()) eliminate();
    }
    std::copy_n(tree_.best_penalty(), root_.penalty.size(), root_.penalty.begin());
    return work_;
  }

 private:
  bool open() const { return root_.bound_ <= allowed_ && !stop_.requested(); }

  typename Tree::Relaxed relax() {
    const SparseGraph<std::int64_t> graph{{root_.first_edge.data(), root_.first_edge.size()},
                                          {root_.edges.data(), root_.edges.size()}};
    work_ += 60 * Work{cities_} + 4 * static_cast<Work>(root_.edges.size());
    std::fill_n(tree_.entry(), cities_, kNoArc);
    std::fill_n(tree_.exit(), cities_, kNoArc);
    graph.for_each_edge(0, [&](const Edge<std::int64_t>& edge) {
      tree_.entry()[edge.neighbour] = edge.outward;
      tree_.exit()[edge.neighbour] = edge.inward;
    });
    return tree_.relax(graph);
  }

  /// Subgradient steps from the best penalties. Returns the best bound, whose penalties it keeps.
  std::int64_t climb(int halvings, int patience, int momentum, Work budget) {
    std::copy_n(tree_.best_penalty(), root_.penalty.size(), tree_.penalty());
    std::int64_t best = -kInfinity;
    for (int step = 0, stalled = 0; step < 30 * patience && stalled < patience; ++step) {
      const std::int64_t bound = relax().bound;
      stalled = bound > best ? 0 : stalled + 1;
      if (stalled == 0) {
        best = bound;
        tree_.remember_penalties();
      }
      if (best > allowed_ || work_ >= budget || stop_.requested()) break;
      if (!tree_.ascend(2 * (allowed_ + unit_ - best) >> halvings, step == 0 ? 0 : momentum,
                        root_.largest_penalty))
        break;
    }
    return std::min(best, allowed_ + unit_);
  }

  /// For each pair of cities, the heaviest edge on the tree's path between them.
  Matrix heaviest_on_paths() const {
    Matrix heaviest(cities_, cities_, -kInfinity);
    Sequence placed{1};
    std::vector<bool> known(cities_);
    known[1] = true;
    const std::function<void(int)> place = [&](int city) {
      if (known[city]) return;
      const int parent = static_cast<int>(tree_.parent()[city] / 2);
      place(parent);
      for (const int other : placed) {
        heaviest(city, other) = heaviest(other, city) =
            std::max(heaviest(parent, other), tree_.weight()[city]);
      }
      known[city] = true;
      placed.push_back(city);
    };
    for (int city = 2; city < cities_; ++city) place(city);
    return heaviest;
  }

  /// The cheapest 1-tree with a given arc swaps it for the heaviest edge on the cycle that it
  /// closes. If even that tree is above the limit, so is every tour with the arc.
  void eliminate() {
    std::copy_n(tree_.best_penalty(), root_.penalty.size(), tree_.penalty());
    const auto relaxed = relax();
    if (relaxed.bound > allowed_) return;
    const Matrix heaviest = heaviest_on_paths();
    const auto bound_with = [&](int from, int to, std::int64_t cost) {
      const std::int64_t* penalty = tree_.penalty();
      if (from == 0) return relaxed.inside + cost + penalty[to] + relaxed.exits.without(to);
      if (to == 0)
        return relaxed.inside + cost + penalty[tree_.left(from)] + relaxed.entries.without(from);
      return relaxed.bound + cost + penalty[tree_.left(from)] + penalty[to] - heaviest(from, to);
    };
    for (int city = 0; city < cities_; ++city) {
      for (int index = root_.first_edge[city]; index < root_.first_edge[city + 1]; ++index) {
        Edge<std::int64_t>& edge = root_.edges[index];
        if (edge.outward != kNoArc && bound_with(city, edge.neighbour, edge.outward) > allowed_)
          edge.outward = kNoArc;
        if (edge.inward != kNoArc && bound_with(edge.neighbour, city, edge.inward) > allowed_)
          edge.inward = kNoArc;
      }
    }
    work_ += 4 * Work{cities_} * cities_;
    drop_dead_edges();
  }

  void drop_dead_edges() {
    int kept = 0;
    for (int city = 0; city < cities_; ++city) {
      const int begin = std::exchange(root_.first_edge[city], kept);
      for (int index = begin; index < root_.first_edge[city + 1]; ++index) {
        const Edge<std::int64_t> edge = root_.edges[index];
        if (edge.outward != kNoArc || edge.inward != kNoArc) root_.edges[kept++] = edge;
      }
    }
    root_.first_edge[cities_] = kept;
    root_.edges.resize(kept);
  }

  TourRelaxation& root_;
  int cities_;
  std::int64_t unit_;
  std::int64_t allowed_;
  const Stop& stop_;
  Numbers scratch_;
  Tree tree_;
  Work work_ = 0;
};

TourRelaxation::TourRelaxation(const Distances& distances, const Arcs& arcs)
    : distances_(&distances) {
  const int cities = distances.size();
  // The finest unit in which a tour still fits 28 bits. Penalties need some resolution in any case.
  const int tour_bits = bits_for(static_cast<Word>(distances.longest()) * (cities + 8));
  unit_bits = std::clamp(28 - tour_bits, std::min(5, std::max(0, 54 - tour_bits)), 12);
  const std::int64_t unit = std::int64_t{1} << unit_bits;
  largest_penalty = (distances.longest() + 1) * unit * 2;
  penalty.assign(static_cast<std::size_t>(distances.symmetric() ? 1 : 2) * cities, 0);
  bound_ = distances.any_negative() ? -distances.longest() * cities * unit : 0;
  const auto usable = [&](int from, int to) { return from != to && arcs.has(from, to); };
  for (int city = 0; city < cities; ++city) {
    first_edge.push_back(size_of(edges));
    for (int other = 0; other < cities; ++other) {
      if (!usable(city, other) && !usable(other, city)) continue;
      edges.push_back({usable(city, other) ? distances(city, other) * unit : kNoArc,
                       usable(other, city) ? distances(other, city) * unit : kNoArc, other});
    }
  }
  first_edge.push_back(size_of(edges));
  if (distances.symmetric()) return;
  // With the assignment problem's duals as penalties, the tree is at least as strong as that bound.
  Matrix costs = distances.to_matrix();
  for (int cell = 0; cell < cities * cities; ++cell) {
    if (!usable(cell / cities, cell % cities)) costs.cells[cell] = 4 * distances.longest() + 1;
  }
  const AssignmentDuals duals = assignment_duals(costs);
  for (int city = 0; city < cities; ++city) {
    penalty[city] = std::clamp(-duals.column[city] * unit, -largest_penalty, largest_penalty);
    penalty[cities + city] = std::clamp(-duals.row[city] * unit, -largest_penalty, largest_penalty);
  }
}

Work TourRelaxation::tighten(std::int64_t limit, Work budget, const Stop& stop, bool afresh) {
  fresh_ |= afresh;
  return distances_->symmetric() ? Ascent<true>(*this, limit, stop).tighten(budget)
                                 : Ascent<false>(*this, limit, stop).tighten(budget);
}

}  // namespace stagewise::detail
