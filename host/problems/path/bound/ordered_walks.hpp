// The cheapest walks (walk_graph.hpp) that also obey the precedences of a few tracked nodes.
//
// A phase is the set of tracked nodes visited so far. A walk visits each of them exactly once, and
// visits any node only in a phase that has its tracked predecessors and none of its tracked
// successors, at a position that leaves room for all that must come before and after. Every real
// path does so, which makes the table a lower bound under any arc costs.
#pragma once

#include "host/problems/path/network.hpp"

namespace stagewise::detail {

/// The sets of `tracked` nodes that a path can have visited, as bits, each after its subsets. It
/// stops once there are more than `most`.
std::vector<Word> list_phases(const PartialOrder& order, const Sequence& tracked, int most);

class OrderedWalks {
 public:
  /// No walk's costs may add up to this magnitude.
  static constexpr std::int64_t kLargestSum = OrderedWalkBound::kNone / 4;

  /// The nodes may have so many subsets of their neighbours to remember, on average.
  static constexpr int kMeanMemories = 8;

  static std::size_t bytes_for_phase(const Network& network);

  /// For a network without windows, and at most 64 tracked nodes.
  OrderedWalks(const Network& network, const Sequence& tracked, std::vector<Sequence> neighbours);

  Work fill_cost() const { return fill_cost_; }
  /// Fills the table for these arc costs. After a stop it is of no use.
  void fill(const Matrix& cost, const Threads& threads, const Stop& stop);

  /// After `fill`: the cheapest walk, without the source and the sink, or `kNoWalk`.
  std::pair<std::int64_t, Sequence> best_walk(const Matrix& cost) const;

  /// Gives the table away.
  OrderedWalkBound release(TableStore& tables);

 private:
  static constexpr std::int32_t kNone = OrderedWalkBound::kNone;

  bool open(int node, int position) const {
    return graph_.is_inner(node) && graph_.low[node] <= position && position <= graph_.high[node];
  }
  std::size_t row(int node, int position, int memory) const {
    const int index = origin_[node] + (position << arcs_.bits(node)) + memory;
    return static_cast<std::size_t>(index) * width_;
  }
  void place_nodes(const PartialOrder& order, const Sequence& tracked,
                   const std::vector<Word>& phases);
  void fill_rows(int node, int position, const Matrix& cost, std::vector<std::int32_t>& scratch);

  WalkGraph graph_;
  WalkArcs arcs_;
  int size_;
  int width_ = 0;  ///< The phases, padded.
  Work fill_cost_ = 0;
  std::vector<char> tracked_;
  Grid<int> next_phase_;  ///< By node, then the phase before it.
  /// The first and last position of a node: by node, then the phase after it.
  Grid<std::int16_t> first_;
  Grid<std::int16_t> last_;
  Sequence origin_;
  std::vector<std::int32_t> values_;
};

}  // namespace stagewise::detail
