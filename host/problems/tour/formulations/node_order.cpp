#include "host/problems/tour/formulations/node_order.hpp"

#include <bit>
#include <utility>

#include "host/support/random.hpp"

namespace stagewise::detail {
namespace {

/// Many orders from a narrow beam, raced, beat a few from a wide one.
constexpr int kWidth = 8;
/// An edge that may as well be taken as left weighs this much.
constexpr int kFullWeight = 1024;
constexpr int kForcedWeight = 300;
/// The beam ranks orders by their last term and this share of the earlier ones.
constexpr double kPastShare = 0.05;

int weight_of(const ReducedGraph::Edge& edge) {
  const double doubt = (1 - edge.regret) * (1 - edge.regret) * (1 - edge.regret);
  const double least = edge.cost < 0 ? 0.3 : 0.03;
  return static_cast<int>(kFullWeight * (least + (1 - least) * doubt));
}

/// About exp(cut / 2), by writing the exponent of a double: `std::exp` may differ between machines.
double labels_for(int cut) {
  constexpr std::int64_t kStep = (std::int64_t{1} << 52) / kFullWeight * 72 / 100;
  return std::bit_cast<double>((std::int64_t{1023} << 52) +
                               std::min(cut, 1000 * kFullWeight) * kStep);
}

class OrderBeam {
 public:
  OrderBeam(const ReducedGraph& graph, std::uint64_t seed)
      : links_(graph.duals->graph().size()), totals_(links_.size()), seed_(seed) {
    for (const ReducedGraph::Edge& edge : graph.edges) link(edge.one, edge.other, weight_of(edge));
    for (int node = 0; node < size_of(links_); ++node) {
      if (graph.need(node) > 0) nodes_.push_back(node);
      if (graph.need(node) == 1 && node < graph.forced.far_end(node))
        link(node, graph.forced.far_end(node), kForcedWeight);
    }
  }

  NodeOrder run() {
    beam_ = {{std::vector<char>(links_.size()), {}, 0, 0, 0, -1}};
    for (std::size_t placed = 0; placed < nodes_.size(); ++placed) {
      list_choices(placed == 0);
      advance();
    }
    const Prefix& best = *std::ranges::min_element(beam_, {}, &Prefix::cost);
    Sequence order;
    for (int step = best.last_step; step >= 0; step = steps_[step].first)
      order.push_back(steps_[step].second);
    return {reversed(order), work_};
  }

 private:
  struct Prefix {
    std::vector<char> reached;
    /// The nodes next to the settled ones, and what settling each would add to the cut.
    std::vector<std::pair<int, int>> frontier;
    std::uint64_t hash;
    int cut;
    double cost;
    int last_step;
  };
  struct Choice {
    double rank;
    int prefix;
    int node;
    int cut;

    auto operator<=>(const Choice&) const = default;
  };

  void link(int one, int other, int weight) {
    links_[one].emplace_back(other, weight);
    links_[other].emplace_back(one, weight);
    totals_[one] += weight;
    totals_[other] += weight;
  }

  void list_choices(bool first) {
    choices_.clear();
    for (int index = 0; index < size_of(beam_); ++index) {
      const Prefix& prefix = beam_[index];
      const auto offer = [&](int node, int change) {
        const int cut = prefix.cut + change;
        choices_.push_back({kPastShare * prefix.cost + labels_for(cut), index, node, cut});
      };
      for (const auto& [node, change] : prefix.frontier) offer(node, change);
      if (first && seed_ != 0) {
        const int node = nodes_[Random(seed_).below(nodes_.size())];
        offer(node, totals_[node]);
      } else if (prefix.frontier.empty()) {
        for (const int node : nodes_) {
          if (prefix.reached[node] == 0) offer(node, totals_[node]);
        }
      }
    }
    work_ += 14 * size_of(choices_) + 200 * size_of(beam_);
    const auto end = choices_.begin() + std::min(size_of(choices_), 3 * kWidth);
    std::partial_sort(choices_.begin(), end, choices_.end());
    choices_.erase(end, choices_.end());
  }

  void advance() {
    next_.resize(kWidth);
    auto end = next_.begin();
    for (auto choice = choices_.begin(); choice != choices_.end() && end != next_.end(); ++choice) {
      const std::uint64_t hash = beam_[choice->prefix].hash ^ Random(choice->node).next();
      if (std::ranges::find(next_.begin(), end, hash, &Prefix::hash) != end) continue;
      Prefix& prefix = *end++ = beam_[choice->prefix];
      prefix.hash = hash;
      prefix.cut = choice->cut;
      prefix.cost += labels_for(choice->cut);
      steps_.emplace_back(std::exchange(prefix.last_step, size_of(steps_)), choice->node);
      settle(prefix, choice->node);
    }
    next_.erase(end, next_.end());
    beam_.swap(next_);
  }

  void settle(Prefix& prefix, int node) const {
    prefix.reached[node] = 1;
    std::erase_if(prefix.frontier, [&](const auto& entry) { return entry.first == node; });
    for (const auto& [other, weight] : links_[node]) {
      if (std::exchange(prefix.reached[other], 1) == 0) {
        prefix.frontier.emplace_back(other, totals_[other] - 2 * weight);
        continue;
      }
      for (auto& [known, change] : prefix.frontier) change -= known == other ? 2 * weight : 0;
    }
  }

  std::vector<std::vector<std::pair<int, int>>> links_;
  Sequence totals_;
  Sequence nodes_;
  std::uint64_t seed_;
  std::vector<Prefix> beam_;
  std::vector<Prefix> next_;
  std::vector<Choice> choices_;
  std::vector<std::pair<int, int>> steps_;  ///< The step before, and the node.
  Work work_ = 0;
};

}  // namespace

NodeOrder order_nodes(const ReducedGraph& graph, std::uint64_t seed) {
  return OrderBeam(graph, seed).run();
}

}  // namespace stagewise::detail
