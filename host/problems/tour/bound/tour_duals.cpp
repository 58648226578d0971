#include "host/problems/tour/bound/tour_duals.hpp"

namespace stagewise::detail {
namespace {

__extension__ using Wide = __int128;

/// A limit on totals of prices, low enough that a few of them add up within 64 bits.
constexpr std::int64_t kMostTotal = std::int64_t{1} << 59;

std::int64_t narrowed(Wide number, std::int64_t most) {
  return static_cast<std::int64_t>(std::clamp<Wide>(number, -most, most));
}

}  // namespace

FineUnit FineUnit::reaching(std::int64_t reach) {
  constexpr int kFinest = 14;
  const int spare = 40 - bits_for(static_cast<Word>(reach));
  return {std::clamp(spare, 0, kFinest), std::max(0, -spare)};
}

std::int64_t FineUnit::whole(std::int64_t fine) const {
  return narrowed(-(-Wide{fine} >> finer_bits) * (Wide{1} << coarser_bits), kInfinity);
}

TourDuals::TourDuals(const TourGraph& graph, FineUnit unit, const Numbers& node_prices,
                     std::vector<PricedCut> cuts, const Stop& stop)
    : graph_(&graph), unit_(unit), sets_of_(graph.size()), inclusive_prices_(node_prices) {
  Wide floor = 2 * Wide{sum_of(node_prices)};
  Wide total = 0;
  for (PricedCut& priced : cuts) {
    total += Wide{priced.price} * size_of(priced.cut.sets);
    if (priced.price <= 0 || total > kMostTotal) continue;
    floor += Wide{priced.price} * priced.cut.least();
    for (const Sequence& set : priced.cut.sets) {
      for (const int node : set) {
        sets_of_[node].push_back(size_of(set_prices_));
        inclusive_prices_[node] += priced.price;
      }
      set_prices_.push_back(priced.price);
    }
    cuts_.push_back(std::move(priced));
  }
  for (const auto& [one, other] : graph.fixed_edges()) floor += reduced_cost(one, other, 0);
  const bool complete = for_each_edge(-1, stop, [&](const PricedEdge& edge) {
    floor += edge.cost;
    // Poor prices could make nearly all edges negative. The cap is far more than a programme takes
    // at once.
    if (size_of(negative_) < 64 * graph.size()) negative_.push_back(edge);
    return true;
  });
  floor_ = complete ? narrowed(floor, kMostTotal) : -kMostTotal;
}

std::int64_t TourDuals::reduced_cost(int one, int other, std::int64_t length) const {
  std::int64_t cost = length - inclusive_prices_[one] - inclusive_prices_[other];
  for (const int set : sets_of_[one]) {
    if (std::ranges::binary_search(sets_of_[other], set)) cost += 2 * set_prices_[set];
  }
  return cost;
}

std::int64_t TourDuals::bound() const {
  if (floor_ == -kMostTotal) return -kInfinity;
  return std::clamp(unit_.whole(floor_) + graph_->fixed_length(), -kInfinity, kInfinity);
}

std::int64_t TourDuals::gap(std::int64_t limit) const {
  if (floor_ == -kMostTotal) return kMostTotal;
  const Wide allowed = ((Wide{limit} - graph_->fixed_length()) >> unit_.coarser_bits) *
                       (Wide{1} << unit_.finer_bits);
  return narrowed(std::min(allowed, Wide{FineUnit::kMost} * graph_->size()) - floor_, kMostTotal);
}

bool TourDuals::for_each_edge(std::int64_t most, const Stop& stop,
                              const std::function<bool(const PricedEdge&)>& visit) const {
  Numbers shared(set_prices_.size());
  for (int high = graph_->first_high(); high < graph_->size(); ++high) {
    if (high % 32 == 0 && stop.requested()) return false;
    for (const int set : sets_of_[high]) shared[set] = 2 * set_prices_[set];
    for (int low = 0; low < graph_->end_low(high); ++low) {
      std::int64_t cost =
          unit_.of(graph_->length(high, low)) - inclusive_prices_[high] - inclusive_prices_[low];
      if (cost > most) continue;
      for (const int set : sets_of_[low]) cost += shared[set];
      if (cost <= most && graph_->is_free(high, low) && !visit({high, low, cost})) return false;
    }
    for (const int set : sets_of_[high]) shared[set] = 0;
  }
  return true;
}

Work TourDuals::pass_work() const {
  const Work nodes = graph_->size();
  return nodes * nodes * (graph_->doubled() ? 2 : 4);
}

}  // namespace stagewise::detail
