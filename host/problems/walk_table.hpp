// The cheapest walks (walk_graph.hpp), as a table of costs to go. Progress is rounded down to
// levels, which only admits more walks. So the table is a lower bound under any arc costs.
#pragma once

#include "host/driver/formulation.hpp"
#include "host/problems/walk_graph.hpp"
#include "kernels/models/routing/walk_bound.hpp"

namespace stagewise::detail {

class WalkTable {
 public:
  /// Takes the finest levels at which one `fill` is about `effort`.
  WalkTable(WalkGraph graph, int memory_bits, Work effort);

  /// False if too many arcs make less than one level of progress.
  bool usable() const { return rounds_ <= kMostRounds; }
  Work fill_cost() const { return fill_cost_; }
  const WalkGraph& graph() const { return graph_; }

  /// Sums of a walk's costs must stay far below `kNoWalk`; it has at most this many arcs.
  std::int64_t longest_walk() const {
    return (top_level_ - bottom_level_ + 1) * rounds_ * size_of(graph_.low) + 2;
  }

  void fill(const Matrix& cost);

  /// The cheapest walk that starts with the arc to `first`, after `fill`; `kNoWalk` if there is
  /// none.
  std::int64_t value_from(int first, const Matrix& cost) const;
  /// Its nodes, without the source and the sink.
  Sequence walk_from(int first, const Matrix& cost) const;
  /// The first node of the cheapest walk of all.
  int best_first(const Matrix& cost) const;

  /// For each node, the least of its entries.
  Numbers least_by_node() const;
  WalkBound view(TableStore& tables) const;

 private:
  static constexpr int kMostRounds = 16;

  using Arc = WalkArcs::Arc;

  int rounds_at(int level_bits) const;
  void choose_levels(Work effort);
  std::int64_t start_progress(int first) const;
  std::size_t cell(int node, std::int64_t progress) const {
    return origin_[node] + (progress >> level_bits_ << arcs_.memory_bits);
  }
  void fill_level(int node, std::int64_t level, const Matrix& cost);

  WalkGraph graph_;
  int size_;
  WalkArcs arcs_;
  int level_bits_ = 0;
  int rounds_ = 1;
  std::int64_t bottom_level_ = 0;
  std::int64_t top_level_ = 0;
  Work fill_cost_ = 0;
  std::vector<char> has_short_arc_;
  Numbers origin_;
  Numbers values_;
};

}  // namespace stagewise::detail
